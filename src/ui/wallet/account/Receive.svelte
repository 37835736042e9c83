<script lang="ts">
  import type { AccountView } from '../../../wallet/index.ts';
  import QrCode from '../../network/QrCode.svelte';
  import Notice from '../../parts/Notice.svelte';
  import { walletHref } from '../../routes.ts';
  import CopyButton from '../forms/CopyButton.svelte';
  import type { Wallet } from '../wallet.svelte.ts';

  const { wallet, account }: { wallet: Wallet; account: AccountView } = $props();
</script>

<section class="card stack narrow" aria-label="Receive">
  <h2>Receive</h2>
  {#if account.control === 'watch-only'}
    <Notice tone="warning" title="This account is watch-only">
      <p>This wallet cannot spend what is paid to it.</p>
    </Notice>
  {/if}
  <p class="muted">
    Give this address to whoever pays you. It is safe to share, and is for
    {#if wallet.chain}<bdi>{wallet.chain.name}</bdi>.{:else}networks whose addresses start with “{wallet.hrp}1”.{/if}
  </p>
  <div class="code"><QrCode text={account.address} label="The address as a QR code" /></div>
  <p><code class="whole" data-testid="address">{account.address}</code></p>
  <div class="row">
    <a class="button" href={walletHref('overview')}>Back</a>
    <CopyButton text={account.address} label="Copy the address" />
  </div>
</section>

<style>
  .code {
    max-width: 14rem;
  }

  code {
    font-size: 1rem;
  }
</style>
