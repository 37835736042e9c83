<script lang="ts">
  import type { SmesherRow } from '../../platform/browser/index.ts';
  import { count, counted } from '../format.ts';
  import Amount from '../parts/Amount.svelte';
  import Id from '../parts/Id.svelte';
  import Table from './Table.svelte';
  import type { ViewedChain } from './viewed-chain.ts';

  const { chain, maliciousCount }: { chain: ViewedChain; maliciousCount: number } = $props();
</script>

{#snippet id(row: SmesherRow)}
  <Id value={row.id} />
  {#if row.isMalicious}<span class="badge bad">malicious</span>{/if}
{/snippet}
{#snippet atxs(row: SmesherRow)}{count(row.atxCount)}{/snippet}
{#snippet epoch({ latestAtx }: SmesherRow)}{latestAtx ? `epoch ${latestAtx.publishEpoch}` : 'none'}{/snippet}
{#snippet weight({ latestAtx }: SmesherRow)}{count(latestAtx?.weight ?? 0)}{/snippet}
{#snippet rewards(row: SmesherRow)}{count(row.rewardCount)}{/snippet}
{#snippet paid(row: SmesherRow)}<Amount smidge={row.paid} />{/snippet}

<Table
  {chain}
  table="smeshers"
  noun="smeshers"
  filterBy="id"
  columns={[
    { name: 'Smesher', cell: id },
    { name: 'ATXs', cell: atxs, isFigure: true },
    { name: 'Latest ATX', cell: epoch, isFigure: true },
    { name: 'Its weight', cell: weight, isFigure: true },
    { name: 'Rewards', cell: rewards, isFigure: true },
    { name: 'Earned', cell: paid, isFigure: true },
  ]}
>
  <p class="muted">
    Weight is space multiplied by time.
    {#if maliciousCount > 0}{counted(maliciousCount, 'smesher is', 'smeshers are')} proven malicious.{/if}
  </p>
</Table>
