<!-- The three ways to a first wallet. -->
<script lang="ts">
  import ActionCard from '../../parts/ActionCard.svelte';
  import Icon from '../../parts/Icon.svelte';
  import { walletHref, type WalletPage } from '../../routes.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import NewWallet from './NewWallet.svelte';

  const { wallet, page }: { wallet: Wallet; page: WalletPage } = $props();
</script>

{#if page === 'create' || page === 'restore' || page === 'import'}
  {#key page}<NewWallet {wallet} way={page} />{/key}
{:else}
  <p class="muted">
    Hold, send and receive SMH, the coin of Spacemesh. Your keys stay in this browser, encrypted, and your own
    node works out every balance.
  </p>
  <div class="halves">
    <ActionCard icon="spark" tone="gold" title="I am new here">
      <p class="muted">
        Choose a password and write down 24 words. Then try it out with the sandbox's play money.
      </p>
      <div class="row">
        <a class="button primary" href={walletHref('create')}>Create a wallet <Icon name="arrow" /></a>
      </div>
    </ActionCard>
    <ActionCard icon="shield" tone="good" title="I have a wallet">
      <p class="muted">
        Type its recovery phrase, or open a wallet file of Smapp, smcli, smapp-lite or Meshlight.
      </p>
      <div class="row">
        <a class="button" href={walletHref('restore')}>Restore from a phrase</a>
        <a class="button" href={walletHref('import')}>Import a file</a>
      </div>
    </ActionCard>
  </div>
{/if}
