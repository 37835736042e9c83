<!-- Dark on light in both themes, as scanners expect. -->
<script lang="ts">
  import { encode } from 'uqr';

  const QUIET_MODULES = 4;

  const { text, label }: { text: string; label: string } = $props();
  const { size, data } = $derived(encode(text, { ecc: 'L', border: QUIET_MODULES }));
  const path = $derived(
    data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : ''))).join(''),
  );
</script>

<svg viewBox="0 0 {size} {size}" role="img" aria-label={label} shape-rendering="crispEdges">
  <path d={path} />
</svg>

<style>
  svg {
    display: block;
    width: min(100%, 22rem);
    border-radius: var(--radius-small);
    background: #fff;
  }
</style>
