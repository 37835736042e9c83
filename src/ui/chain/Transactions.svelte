<!-- The results of a whole chain, or of one layer. -->
<script lang="ts">
  import type { Rows } from '../../platform/browser/index.ts';
  import { count } from '../format.ts';
  import Amount from '../parts/Amount.svelte';
  import Id from '../parts/Id.svelte';
  import { sectionHref } from '../routes.ts';
  import Table from './Table.svelte';
  import type { ViewedChain } from './viewed-chain.ts';

  type Row = Rows['results'];

  const { chain, layer }: { chain: ViewedChain; layer?: number } = $props();
  const isWholeChain = $derived(layer === undefined);
</script>

{#snippet id(row: Row)}<Id value={row.id} />{/snippet}
{#snippet place(row: Row)}<a href={sectionHref(chain.href, { tab: 'layers', layer: row.layer })}>
    Layer&nbsp;{row.layer}
  </a>{/snippet}
{#snippet result({ ok, error }: Row)}
  <span class="badge {ok ? 'good' : 'bad'}">{ok ? 'applied' : 'failed'}</span>
  <span class="small muted">{error}</span>
{/snippet}
{#snippet gas(row: Row)}{count(row.gas)}{/snippet}
{#snippet fee(row: Row)}<Amount smidge={row.fee} />{/snippet}

<Table
  {chain}
  {layer}
  table="results"
  noun="transactions"
  filterBy={isWholeChain ? 'id, layer or result' : undefined}
  columns={[
    { name: 'Transaction', cell: id },
    ...(isWholeChain ? [{ name: 'Layer', cell: place }] : []),
    { name: 'Result', cell: result },
    { name: 'Gas', cell: gas, isFigure: true },
    { name: 'Fee', cell: fee, isFigure: true },
  ]}
>
  {#if isWholeChain}
    <p class="muted">A failed transaction still pays its fee.</p>
  {:else}
    <h3>Transactions</h3>
  {/if}
</Table>
