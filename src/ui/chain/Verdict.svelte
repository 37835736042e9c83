<!-- What the check found, what it covered, and what it had to take on trust. -->
<script lang="ts">
  import type { ChainSummary } from '../../platform/browser/index.ts';
  import { counted, dateTime, duration } from '../format.ts';
  import Figures from '../parts/Figures.svelte';
  import TrustBadge from '../parts/TrustBadge.svelte';
  import { namedCounts } from './check-counts.ts';
  import Glossary from './Glossary.svelte';
  import MeshHash from './MeshHash.svelte';

  const { summary, isFromArchive }: { summary: ChainSummary; isFromArchive: boolean } = $props();
  const { network, trust, lastLayer } = $derived(summary);
  const supplied = $derived(network.suppliedBeaconEpochs);

  const finality = $derived.by(() => {
    const { asOfLayer, confirmedLayer } = trust;
    if (asOfLayer === null) return 'No layer is decided yet, so the balances are those of genesis.';
    if (confirmedLayer === null)
      return 'Ballots confirm no layer yet, so each is provisional and could be reverted.';
    if (confirmedLayer >= asOfLayer) return 'Ballots confirm every layer.';
    return `Ballots confirm the layers up to ${confirmedLayer}. Later ones rest on their certificates and are provisional.`;
  });
</script>

<section class="card stack" aria-label="Result">
  <div class="stack tight">
    <div class="row">
      <h2>Checked from genesis</h2>
      <TrustBadge level={trust.level} asOfLayer={trust.asOfLayer} />
    </div>
    <p class="muted">Every figure here was worked out on this machine. {finality}</p>
  </div>
  {#if lastLayer}<MeshHash layer={lastLayer.layer} meshHash={lastLayer.meshHash} {isFromArchive} />{/if}
  <div class="halves">
    <div class="part">
      <h3>What was checked</h3>
      <Figures figures={namedCounts(summary.checked)} />
    </div>
    <div class="part small">
      <h3>What is trusted</h3>
      <p class="muted">
        {#if isFromArchive}
          Only line 1 of the file: the network's rules and genesis balances. Compare this fingerprint with the
          operator's.
        {:else}
          Only the network's rules and genesis balances.
        {/if}
      </p>
      <p>
        <span class="caption">Network fingerprint</span><br /><code class="whole">{network.fingerprint}</code>
      </p>
      {#if supplied.length > 0}
        <p class="muted">
          <span class="badge gold">operator-supplied</span>
          The {supplied.length === 1 ? 'beacon of epoch' : 'beacons of epochs'}
          {supplied.join(', ')}, which nothing can check.
        </p>
      {/if}
    </div>
  </div>
  <div>
    <details class="small">
      <summary>More about this network</summary>
      <dl class="facts">
        <dt>Genesis id</dt>
        <dd><code class="whole">{summary.genesisId}</code></dd>
        <dt>Genesis time</dt>
        <dd>{dateTime(network.genesisTimeMs)}</dd>
        <dt>Calendar</dt>
        <dd>{counted(network.layersPerEpoch, 'layer')} of {duration(network.layerMs)} in an epoch</dd>
        <dt>Address prefix</dt>
        <dd><code>{network.hrp}</code></dd>
        <dt>Account root</dt>
        <dd><code class="whole">{trust.accountRoot}</code></dd>
      </dl>
    </details>
    <Glossary />
  </div>
</section>

<style>
  .halves {
    column-gap: 2.5rem;
  }

  .part {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: start;
    gap: 0.5rem;
  }
</style>
