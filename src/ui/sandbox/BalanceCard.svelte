<script lang="ts">
  import type { SandboxStatus } from '../../node/index.ts';
  import { counted, duration } from '../format.ts';
  import Amount from '../parts/Amount.svelte';
  import Balance from '../parts/Balance.svelte';
  import TrustBadge from '../parts/TrustBadge.svelte';

  const EPOCHS_WITHOUT_BLOCKS = 2;

  const { status }: { status: SandboxStatus } = $props();
  const { balance, startingBalance, address } = $derived(status.visitor);
  const earned = $derived(status.rewards.reduce((total, { paid }) => total + BigInt(paid), 0n));
  const untilBlocksMs = $derived.by(() => {
    const { genesisTimeMs, layersPerEpoch, layerMs } = status.network;
    return genesisTimeMs + EPOCHS_WITHOUT_BLOCKS * layersPerEpoch * layerMs - status.nowMs;
  });
</script>

<section class="card stack" aria-label="Your balance">
  <div class="row apart">
    <h2 class="caption">Your balance</h2>
    <TrustBadge level="re-executed" asOfLayer={status.appliedLayer} />
  </div>
  <Balance smidge={balance} />
  <dl class="facts small">
    <dt>Started with</dt>
    <dd><Amount smidge={startingBalance} /> <span class="muted">of play money</span></dd>
    <dt>Earned</dt>
    <dd>
      {#if status.rewards.length > 0}
        <Amount smidge={earned} /> <span class="muted">in {counted(status.rewards.length, 'reward')}</span>
      {:else}
        Nothing yet. {#if untilBlocksMs > 0}Blocks begin in {duration(untilBlocksMs)}.{/if}
      {/if}
    </dd>
    <dt>Address</dt>
    <dd><code class="whole">{address}</code></dd>
  </dl>
</section>

<style>
  section {
    gap: 0.75rem;
  }
</style>
