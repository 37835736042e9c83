<script lang="ts">
  import type { AccountView } from '../../../wallet/index.ts';
  import Notice from '../../parts/Notice.svelte';
  import Outbox from '../paying/Outbox.svelte';
  import type { Wallet } from '../wallet.svelte.ts';
  import Funds from './Funds.svelte';
  import NoNetwork from './NoNetwork.svelte';

  const { wallet, account }: { wallet: Wallet; account: AccountView } = $props();
  const { chain } = $derived(wallet);
</script>

{#if chain}
  {#if chain.hindrance}
    <Notice tone="warning" title="Payments must wait">
      <p><a href={chain.href}><bdi>{chain.name}</bdi></a> {chain.hindrance}, so these figures may be old.</p>
    </Notice>
  {/if}
  <Funds {wallet} {account}><Outbox {wallet} address={account.address} /></Funds>
{:else}
  <NoNetwork {wallet} />
{/if}
