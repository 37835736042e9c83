<!-- The visitor's steps, a lane for each kind, over a few epochs around the present. -->
<script lang="ts">
  import type { StepKind, TimelineStep } from '../../node/index.ts';
  import { duration } from '../format.ts';
  import { type Progress, STEP_KINDS, STEP_WORDS } from '../smeshing/steps.ts';

  const EPOCHS_BEHIND = 2;
  const EPOCHS_SHOWN = 4;
  const MAX_TICKS_PER_EPOCH = 16;
  const ONE_OFF: readonly StepKind[] = ['labels', 'initial-proof'];

  const { status }: { status: Progress } = $props();
  const { nowMs } = $derived(status);

  const { genesisTimeMs, layerMs, layersPerEpoch } = $derived(status.network);
  const epochMs = $derived(layerMs * layersPerEpoch);
  const ticks = $derived(Math.min(MAX_TICKS_PER_EPOCH, layersPerEpoch));
  const firstEpoch = $derived(Math.max(0, status.epoch - EPOCHS_BEHIND));
  const epochs = $derived(Array.from({ length: EPOCHS_SHOWN }, (_, index) => firstEpoch + index));
  const fromMs = $derived(genesisTimeMs + firstEpoch * epochMs);
  const toMs = $derived(fromMs + EPOCHS_SHOWN * epochMs);

  const endOf = ({ startMs, endMs, state }: TimelineStep): number =>
    endMs ?? (state === 'running' ? nowMs : startMs);
  const shown = $derived(
    status.timeline.filter((step) => (firstEpoch === 0 || endOf(step) >= fromMs) && step.startMs < toMs),
  );

  function percentAt(timeMs: number): number {
    return 100 * Math.min(1, Math.max(0, (timeMs - fromMs) / (toMs - fromMs)));
  }
</script>

<div class="row apart">
  <h2>Timeline</h2>
  <p class="small muted">
    <strong>Layer {status.layer}</strong> · epoch {status.epoch} · a layer every {duration(layerMs)}
  </p>
</div>

<div class="chart" role="img" aria-label="Your steps over time. The list of steps below tells the same.">
  <div class="names">
    <div class="axis muted">Epoch</div>
    {#each STEP_KINDS as kind (kind)}
      <div>
        <strong>{STEP_WORDS[kind].name}</strong> <span class="wide muted">{STEP_WORDS[kind].purpose}</span>
      </div>
    {/each}
  </div>
  <div class="lanes">
    <div class="epochs">
      {#each epochs as epoch (epoch)}
        <div class="epoch">
          <span class:muted={epoch !== status.epoch}><span class="wide">Epoch</span> {epoch}</span>
          <div class="layers">
            {#each { length: ticks }, index (index)}
              <span class:begun={(epoch * ticks + index) * layersPerEpoch <= ticks * status.layer}></span>
            {/each}
          </div>
        </div>
      {/each}
    </div>
    {#each STEP_KINDS as kind (kind)}
      <div class="lane {kind}">
        {#each shown.filter((step) => step.kind === kind) as step (step.key)}
          <span
            class="bar {step.state}"
            title={step.detail}
            style:left="{percentAt(step.startMs)}%"
            style:width="calc({percentAt(endOf(step)) - percentAt(step.startMs)}% - 2px)"
          ></span>
        {:else}
          {#if firstEpoch > 0 && ONE_OFF.includes(kind)}<span class="earlier muted">done earlier</span>{/if}
        {/each}
      </div>
    {/each}
    <span class="now" style:left="{percentAt(nowMs)}%"></span>
  </div>
</div>

<style>
  strong {
    color: var(--text);
  }

  .chart {
    --head: 2.5rem;
    --lane: 1.875rem;
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: clamp(0.5rem, 2vw, 1.25rem);
    font-size: 0.8125rem;
  }

  .names {
    line-height: var(--lane);
    white-space: nowrap;
  }

  .names div {
    height: var(--lane);
  }

  .names .axis {
    height: var(--head);
    font-size: 0.75rem;
    line-height: 1.5;
    visibility: hidden;
  }

  .names strong {
    display: inline-block;
    min-width: 6.5em;
  }

  .lanes {
    position: relative;
    padding-top: var(--head);
    overflow: hidden;
  }

  .epochs {
    position: absolute;
    inset: 0;
    display: flex;
  }

  .epoch {
    flex: 1;
    min-width: 0;
    overflow: hidden;
    font-size: 0.75rem;
    font-weight: 600;
    text-align: center;
    white-space: nowrap;
  }

  .epoch:nth-child(odd) {
    background: linear-gradient(transparent var(--head), var(--sunken) 0);
  }

  .layers {
    display: flex;
    margin-top: 0.25rem;
  }

  .layers span {
    flex: 1;
    height: 0.3125rem;
    margin-right: 2px;
    border-radius: 2px;
    background: var(--line);
  }

  .layers .begun {
    background: var(--line-strong);
  }

  .lane {
    --tone: var(--accent);
    position: relative;
    height: var(--lane);
    border-bottom: 1px solid var(--line);
  }

  .lane.reward {
    --tone: var(--gold);
  }

  .earlier {
    padding-left: 0.375rem;
    font-size: 0.75rem;
    line-height: var(--lane);
  }

  .bar {
    position: absolute;
    top: 0.5rem;
    min-width: clamp(0.4rem, 1.2vw, 0.875rem);
    height: 0.875rem;
    border: 1.5px solid var(--tone);
    border-radius: 1rem;
  }

  .done {
    background: var(--tone);
  }

  .running {
    background: color-mix(in srgb, var(--tone) 35%, var(--surface));
  }

  .planned {
    border-style: dashed;
  }

  .missed {
    --tone: var(--danger);
    background: repeating-linear-gradient(135deg, var(--tone) 0 2px, transparent 2px 4px);
  }

  .now {
    position: absolute;
    top: 1.25rem;
    bottom: 0;
    width: 2px;
    background: var(--text);
  }

  @media (max-width: 46rem) {
    .wide {
      display: none;
    }

    .names .axis {
      visibility: visible;
    }

    .names strong {
      min-width: 0;
    }
  }
</style>
