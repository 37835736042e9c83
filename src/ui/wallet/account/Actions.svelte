<!-- An empty account leads with getting money, and any other with sending it. -->
<script lang="ts">
  import type { AccountView, Balance } from '../../../wallet/index.ts';
  import { duration } from '../../format.ts';
  import { walletHref } from '../../routes.ts';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import type { Wallet } from '../wallet.svelte.ts';

  const { wallet, account, funds }: { wallet: Wallet; account: AccountView; funds: Balance | null } =
    $props();
  const faucet = $derived(wallet.chain?.faucet);
  const untilBlocksMs = $derived(wallet.chain?.untilBlocksMs ?? 0);

  const asking = new Task();
  let balanceWhenAsked = $state<bigint | null>(null);
  const isAwaited = $derived(funds?.balance === balanceWhenAsked);
  const isEmpty = $derived(!funds?.balance);

  async function askForGift(): Promise<void> {
    const before = funds?.balance ?? 0n;
    await faucet?.ask(account.address);
    balanceWhenAsked = before;
  }
</script>

<div class="row">
  {#if account.spec && !isEmpty}
    <a class="button primary" href={walletHref('send')}>
      {account.spec.template === 'vault' ? 'Drain' : 'Send'}
    </a>
  {/if}
  {#if faucet && funds}
    <button
      class="button"
      class:primary={isEmpty}
      aria-disabled={asking.isBusy || isAwaited}
      onclick={() => isAwaited || asking.run(askForGift)}
    >
      {faucet.label}
    </button>
  {/if}
  <a class="button" class:primary={isEmpty && !faucet} href={walletHref('receive')}>Receive</a>
</div>
{#if isAwaited}
  <p class="small muted">
    <span role="status">The gift is on its way, and comes with a block.</span>
    {#if untilBlocksMs > 0}This network is new: its blocks begin in {duration(untilBlocksMs)}.{/if}
  </p>
{/if}
<Refused task={asking} />
