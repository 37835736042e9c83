<script lang="ts">
  import type { TrustReport } from '../../node/index.ts';
  import type { LayerRow } from '../../platform/browser/index.ts';
  import { count } from '../format.ts';
  import Amount from '../parts/Amount.svelte';
  import Id from '../parts/Id.svelte';
  import { sectionHref } from '../routes.ts';
  import Finality from './Finality.svelte';
  import Table from './Table.svelte';
  import type { ViewedChain } from './viewed-chain.ts';

  const { chain, trust }: { chain: ViewedChain; trust: TrustReport } = $props();
</script>

{#snippet number({ layer }: LayerRow)}<a href={sectionHref(chain.href, { tab: 'layers', layer })}>
    Layer {layer}
  </a>{/snippet}
{#snippet epoch(row: LayerRow)}{row.epoch}{/snippet}
{#snippet finality({ layer }: LayerRow)}<Finality {layer} {trust} />{/snippet}
{#snippet block(row: LayerRow)}
  {#if row.block}<Id value={row.block} />{:else}<span class="muted">empty</span>{/if}
{/snippet}
{#snippet results({ resultCount, failedCount }: LayerRow)}
  {#if failedCount > 0}<span class="small muted">({count(failedCount)} failed)</span>{/if}
  {count(resultCount)}
{/snippet}
{#snippet rewards(row: LayerRow)}{count(row.rewardCount)}{/snippet}
{#snippet paid(row: LayerRow)}<Amount smidge={row.paid} />{/snippet}

<Table
  {chain}
  table="layers"
  noun="layers"
  filterBy="layer, block or hash"
  columns={[
    { name: 'Layer', cell: number },
    { name: 'Epoch', cell: epoch },
    { name: 'Standing', cell: finality },
    { name: 'Block', cell: block },
    { name: 'Transactions', cell: results, isFigure: true },
    { name: 'Rewards', cell: rewards, isFigure: true },
    { name: 'Paid', cell: paid, isFigure: true },
  ]}
>
  <p class="muted">Open a layer for its rewards and transactions.</p>
</Table>
