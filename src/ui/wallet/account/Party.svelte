<!-- An address, under its name if the wallet has one for it. Before signing it is shown whole. -->
<script lang="ts">
  import type { Wallet } from '../wallet.svelte.ts';

  const SHORT_CHARS = 8;

  const {
    wallet,
    address,
    isWhole = false,
  }: { wallet: Wallet; address: string; isWhole?: boolean } = $props();
  const name = $derived(wallet.nameOf(address));
</script>

{#if isWhole}
  {#if name}<bdi>{name}</bdi><br />{/if}<code class="whole">{address}</code>
{:else if name}
  <bdi title={address}>{name}</bdi>
{:else}
  <!-- Every address starts alike, so its end is what tells it apart. -->
  <code title={address}>{wallet.hrp}1…{address.slice(-SHORT_CHARS)}</code>
{/if}
