<!-- How far the node has come, and the two hashes that people compare. -->
<script lang="ts">
  import type { NodeStatus } from '../../node/index.ts';
  import type { NetworkView } from '../../platform/browser/index.ts';
  import { count, counted, duration, sentence } from '../format.ts';
  import Meter from '../parts/Meter.svelte';
  import { markOf } from './marks.ts';
  import StatusMark from './StatusMark.svelte';

  const EPOCHS_WITHOUT_BLOCKS = 2;

  const { view, status }: { view: NetworkView; status: NodeStatus } = $props();
  const { sync, executedLayer, verifiedLayer, problems } = $derived(status);
  const untilBlocksMs = $derived.by(() => {
    const { genesisTimeMs, layersPerEpoch, layerMs } = status.network;
    return genesisTimeMs + EPOCHS_WITHOUT_BLOCKS * layersPerEpoch * layerMs - status.nowMs;
  });
</script>

<section class="card stack" aria-label="The chain">
  <div class="row apart">
    <h2 class="caption">The chain</h2>
    <StatusMark {view} />
  </div>
  <p class="layer">
    Layer <span data-testid="current-layer">{count(status.currentLayer)}</span>
    <span class="small muted">epoch {count(status.epoch)}</span>
  </p>
  <p class="small muted">
    {markOf(view)[2]}
    {#if sync}Layer {count(sync.layer)} of {count(sync.targetLayer)}.{/if}
    {#if untilBlocksMs > 0}The network is new: its blocks begin in {duration(untilBlocksMs)}.{/if}
  </p>
  {#if sync || status.phase === 'connecting'}<Meter label="Sync" fraction={sync?.fraction ?? null} />{/if}
  {#if executedLayer !== null}
    <dl class="facts small" data-testid="tip">
      <dt>Executed</dt>
      <dd>
        Layer <span data-testid="executed-layer">{count(executedLayer)}</span>
        <span class="muted">
          · {verifiedLayer === null ? 'provisional' : `ballots confirm up to ${count(verifiedLayer)}`}
        </span>
      </dd>
      <dt>Mesh hash</dt>
      <dd><code class="whole" data-testid="mesh-hash">{status.meshHash}</code></dd>
      <dt>State hash</dt>
      <dd><code class="whole" data-testid="state-hash">{status.stateHash}</code></dd>
    </dl>
  {/if}
  {#if problems.length > 0}
    <details>
      <summary>{counted(problems.length, 'problem')} that the node got past</summary>
      <ul class="plain-list stack tight small" data-testid="problems">
        {#each problems.toReversed() as { layer, code, message }, index (index)}
          <li>Layer {count(layer)}: {sentence(message)} <code class="muted">{code}</code></li>
        {/each}
      </ul>
    </details>
  {/if}
</section>

<style>
  section {
    gap: 0.75rem;
  }

  .layer {
    font-size: 1.75rem;
    font-weight: 650;
    line-height: 1.15;
    letter-spacing: -0.02em;
  }

  .layer .small {
    font-weight: 400;
    letter-spacing: 0;
  }
</style>
