<!-- A progress bar. With no fraction it shows only that work goes on. -->
<script lang="ts">
  const { label, fraction }: { label: string; fraction: number | null } = $props();
</script>

<div
  class="track"
  role="progressbar"
  aria-label={label}
  aria-valuenow={fraction === null ? undefined : Math.floor(fraction * 100)}
>
  {#if fraction === null}
    <div class="fill roaming"></div>
  {:else}
    <div class="fill" style:transform="scaleX({fraction})"></div>
  {/if}
</div>

<style>
  .track {
    height: 0.5rem;
    overflow: hidden;
    border-radius: 1rem;
    background: var(--line);
  }

  .fill {
    height: 100%;
    background: var(--accent);
    transform-origin: left;
  }

  .roaming {
    width: 25%;
    opacity: 0.6;
  }

  /* In steps: a smooth animation would take processor time from the work that it stands for. */
  @media (prefers-reduced-motion: no-preference) {
    .roaming {
      animation: roam 2s steps(4) infinite;
    }
  }

  @keyframes roam {
    to {
      transform: translateX(400%);
    }
  }
</style>
