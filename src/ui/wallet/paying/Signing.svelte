<!-- What needs no network: transaction files and messages. -->
<script lang="ts">
  import type { WalletView } from '../../../wallet/index.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import OpenTransaction from './OpenTransaction.svelte';
  import SignMessage from './SignMessage.svelte';
  import VerifyMessage from './VerifyMessage.svelte';

  const { wallet, view }: { wallet: Wallet; view: WalletView } = $props();
</script>

<div class="halves uneven">
  <OpenTransaction {wallet} />
  <div class="stack">
    <SignMessage {wallet} {view} />
    <VerifyMessage {wallet} />
  </div>
</div>
