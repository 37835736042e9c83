<script lang="ts">
  import { formatSmh } from '../../../wallet/input.ts';
  import { count } from '../../format.ts';
  import Amount from '../../parts/Amount.svelte';
  import { acrossAt, type ChartPoint, highestOf, linePath, SIDE } from './chart-path.ts';

  interface Props {
    name: string;
    /** At least one, by layer. */
    points: readonly ChartPoint[];
    lastLayer: number;
    isStepped?: boolean;
    /** Gets a dashed line. */
    markedLayer?: number;
  }

  const { name, points, lastLayer, isStepped = false, markedLayer }: Props = $props();
  const line = $derived(linePath(points, isStepped));
  const [firstLayer, first] = $derived(points[0]);
  const last = $derived(points[points.length - 1][1]);
</script>

<div class="stack tight small">
  <p><span class="muted">Up to</span> <Amount smidge={highestOf(points)} /></p>
  <svg
    viewBox="0 0 {SIDE} {SIDE}"
    preserveAspectRatio="none"
    role="img"
    aria-label="{name}: {formatSmh(first)} SMH in layer {firstLayer}, {formatSmh(
      last,
    )} SMH in layer {lastLayer}"
  >
    <path class="area" d="{line}V{SIDE}H0Z" />
    <path class="line" d={line} />
    {#if markedLayer !== undefined}<path class="mark" d="M{acrossAt(points, markedLayer)} 0V{SIDE}" />{/if}
  </svg>
  <p class="row apart muted"><span>Layer {count(firstLayer)}</span><span>Layer {count(lastLayer)}</span></p>
</div>

<style>
  svg {
    width: 100%;
    height: 6rem;
    overflow: visible;
    border-bottom: 1px solid var(--line-strong);
  }

  path {
    fill: none;
    stroke-width: 2;
    vector-effect: non-scaling-stroke;
  }

  .area {
    fill: var(--accent-soft);
  }

  .line {
    stroke: var(--accent);
  }

  .mark {
    stroke: var(--gold);
    stroke-dasharray: 4 3;
  }
</style>
