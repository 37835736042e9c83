<!-- A grid of named counts. -->
<script lang="ts">
  import { count } from '../format.ts';

  const { figures }: { figures: readonly (readonly [name: string, value: number])[] } = $props();
</script>

<dl>
  {#each figures as [name, value] (name)}
    <div>
      <dt class="muted">{name}</dt>
      <dd>{count(value)}</dd>
    </div>
  {/each}
</dl>

<style>
  dl {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(var(--figure-width, 5.5rem), 1fr));
    gap: 0.875rem 0.75rem;
  }

  div {
    display: flex;
    flex-direction: column-reverse;
    justify-content: start;
  }

  dt {
    font-size: 0.8125rem;
    line-height: 1.25;
  }

  dd {
    font-size: 1.25rem;
    font-weight: 650;
    letter-spacing: -0.01em;
  }
</style>
