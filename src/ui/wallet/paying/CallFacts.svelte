<!-- What a transaction does, as terms of a description list. -->
<script lang="ts">
  import type { ShownBody } from '../../../wallet/index.ts';
  import Amount from '../../parts/Amount.svelte';
  import Party from '../account/Party.svelte';
  import type { Wallet } from '../wallet.svelte.ts';

  const { wallet, tx }: { wallet: Wallet; tx: ShownBody } = $props();
  const { call, from } = $derived(tx);
</script>

{#snippet party(term: string, address: string)}
  <dt>{term}</dt>
  <dd><Party {wallet} {address} isWhole /></dd>
{/snippet}

{#if call.method === 'spawn'}
  {@render party('Sets up', call.address)}
  {#if call.address !== from}{@render party('Fee from', from)}{/if}
{:else}
  {@render party('From', call.method === 'drain' ? call.vault : from)}
  {@render party('To', call.to)}
  {#if call.method === 'drain'}{@render party('Fee from', from)}{/if}
  <dt>Amount</dt>
  <dd><Amount smidge={call.amount} /></dd>
{/if}
