<!-- Stands where a balance would, with the reason. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  const { children }: { children: Snippet } = $props();
</script>

<p class="unknown muted" data-testid="balance">Unknown</p>
<p class="muted">{@render children()}</p>

<style>
  .unknown {
    font-size: clamp(2.25rem, 5vw, 3.25rem);
    line-height: 1.15;
    letter-spacing: -0.03em;
  }
</style>
