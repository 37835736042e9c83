<script lang="ts">
  import type { WalletView } from '../../../wallet/index.ts';
  import Choice from '../forms/Choice.svelte';
  import type { Wallet } from '../wallet.svelte.ts';
  import NetworkChoice from './NetworkChoice.svelte';

  const { wallet, view }: { wallet: Wallet; view: WalletView } = $props();
</script>

<div>
  <Choice
    label="Account"
    options={view.accounts.map(({ address, name }) => [address, name])}
    bind:value={() => wallet.account?.address ?? '', (address) => (wallet.chosenAddress = address)}
  />
  <NetworkChoice {wallet} />
</div>

<style>
  div {
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 16rem));
    gap: 0.75rem;
  }
</style>
