<!-- Decoration: layers of ballots, each voting on the layer before, with one lit. -->
<script lang="ts">
  const BALLOTS_PER_LAYER = [2, 3, 4, 5, 4, 5, 4, 3];
  const LIT = { layer: 5, index: 2 };
  const REACH = 70;

  const layers = BALLOTS_PER_LAYER.map((size, layer) =>
    Array.from({ length: size }, (_, index) => ({
      x: 20 + layer * 60,
      y: 110 + (index - (size - 1) / 2) * 46,
      opacity: 0.3 + 0.1 * layer,
    })),
  );
  const ballots = layers.flat();
  const lit = layers[LIT.layer][LIT.index];
  const votes = layers
    .slice(1)
    .flatMap((layer, before) =>
      layer.flatMap((from) =>
        layers[before].filter((to) => Math.abs(to.y - from.y) < REACH).map((to) => ({ from, to })),
      ),
    );
</script>

<svg viewBox="0 0 460 220" aria-hidden="true">
  {#each votes as { from, to }, index (index)}
    {@const isLit = from === lit || to === lit}
    <line
      x1={from.x}
      y1={from.y}
      x2={to.x}
      y2={to.y}
      class:lit={isLit}
      opacity={isLit ? 1 : to.opacity / 2}
    />
  {/each}
  {#each ballots as { x, y, opacity }, index (index)}
    <circle class="ballot" cx={x} cy={y} r="5.5" stroke-opacity={opacity} />
  {/each}
  <circle class="light" cx={lit.x} cy={lit.y} r="30" opacity="0.12" />
  <circle class="light" cx={lit.x} cy={lit.y} r="19" opacity="0.24" />
  <circle class="light" cx={lit.x} cy={lit.y} r="10" />
</svg>

<style>
  line {
    stroke: var(--accent);
  }

  .lit {
    stroke: var(--gold);
    stroke-width: 1.5;
  }

  .ballot {
    fill: var(--page);
    stroke: var(--accent);
    stroke-width: 2;
  }

  .light {
    fill: var(--gold);
  }

  @media (max-width: 46rem) {
    svg {
      display: none;
    }
  }
</style>
