<!-- The visitor's smesher on a network: its progress while it runs, and its controls. -->
<script lang="ts">
  import type { NodeStatus } from '../../node/index.ts';
  import { networkChainHref } from '../routes.ts';
  import NextStep from '../smeshing/NextStep.svelte';
  import Rewards from '../smeshing/Rewards.svelte';
  import StepLog from '../smeshing/StepLog.svelte';
  import Timeline from '../smeshing/Timeline.svelte';
  import type { NetworkState } from './networks.svelte.ts';
  import SmesherCard from './SmesherCard.svelte';

  const { network, status }: { network: NetworkState; status: NodeStatus } = $props();
  const { smesher } = $derived(status);
  const chainHref = $derived(networkChainHref(network.outline.fingerprint));
</script>

{#if smesher?.state === 'running'}
  {@const progress = { ...status, ...smesher, layer: status.currentLayer }}
  <div class="halves">
    <NextStep status={progress} hasWeight={smesher.weight !== '0'} />
    <Rewards rewards={smesher.rewards} {chainHref} />
  </div>
  <section class="card stack" aria-label="Timeline">
    <Timeline status={progress} />
    <StepLog timeline={smesher.timeline} />
  </section>
{:else if smesher?.rewards.length}
  <Rewards rewards={smesher.rewards} {chainHref} />
{/if}
<SmesherCard {network} {smesher} />
