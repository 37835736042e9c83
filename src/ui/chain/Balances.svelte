<script lang="ts">
  import type { ChainSummary, Rows } from '../../platform/browser/index.ts';
  import { count } from '../format.ts';
  import Amount from '../parts/Amount.svelte';
  import TrustBadge from '../parts/TrustBadge.svelte';
  import Finality from './Finality.svelte';
  import Table from './Table.svelte';
  import type { ViewedChain } from './viewed-chain.ts';

  type Row = Rows['accounts'];

  const { chain, summary }: { chain: ViewedChain; summary: ChainSummary } = $props();
</script>

{#snippet address(row: Row)}<code class="whole">{row.address}</code>{/snippet}
{#snippet kind(row: Row)}<span class:muted={row.kind === null}>{row.kind ?? 'not spawned'}</span>{/snippet}
{#snippet nonce(row: Row)}{count(row.nonce)}{/snippet}
{#snippet balance(row: Row)}<Amount smidge={row.balance} />{/snippet}

<Table
  {chain}
  table="accounts"
  noun="accounts"
  filterBy="address or kind"
  columns={[
    { name: 'Address', cell: address },
    { name: 'Kind', cell: kind },
    { name: 'Nonce', cell: nonce, isFigure: true },
    { name: 'Balance', cell: balance, isFigure: true },
  ]}
>
  <p class="row">
    <span><Amount smidge={summary.totalBalance} /> <span class="muted">in all</span></span>
    <TrustBadge level={summary.trust.level} asOfLayer={summary.trust.asOfLayer} />
    {#if summary.trust.asOfLayer !== null}<Finality
        layer={summary.trust.asOfLayer}
        trust={summary.trust}
      />{/if}
  </p>
</Table>
