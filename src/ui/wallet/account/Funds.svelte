<!-- An account on a network: its balance and what to do next, then how it came to be. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { AccountView } from '../../../wallet/index.ts';
  import { sentence } from '../../format.ts';
  import Amount from '../../parts/Amount.svelte';
  import Balance from '../../parts/Balance.svelte';
  import { Answer } from '../../state/answer.svelte.ts';
  import { describeAccount } from '../manage/describe-account.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import Actions from './Actions.svelte';
  import AsOfBadge from './AsOfBadge.svelte';
  import Chart from './Chart.svelte';
  import History, { ROWS_PER_PAGE } from './History.svelte';
  import Unknown from './Unknown.svelte';
  import Vesting from './Vesting.svelte';

  const { wallet, account, children }: { wallet: Wallet; account: AccountView; children: Snippet } = $props();

  let page = $state(0);
  const balance = new Answer(() => wallet.ask((controls, at) => controls.balance(at, account.address)));
  const history = new Answer(() =>
    wallet.ask((controls, at) => controls.history(at, account.address, page * ROWS_PER_PAGE, ROWS_PER_PAGE)),
  );
  const funds = $derived(balance.value);
</script>

<div class="halves">
  <section class="card stack" aria-label="Balance">
    <div class="row apart">
      <h2 class="caption">Balance</h2>
      {#if funds}<AsOfBadge asOf={funds} />{/if}
    </div>
    {#if funds}
      <Balance smidge={String(funds.balance)} />
      {#if funds.available !== funds.balance}
        <p class="small">
          <Amount smidge={funds.available} />
          <span class="muted">
            {funds.vault ? 'can be drained now' : 'is left once pending payments have run'}
          </span>
        </p>
      {/if}
    {:else}
      <Unknown>{balance.problem ? sentence(balance.problem.message) : 'Asking your node…'}</Unknown>
    {/if}
    {#if account.control !== 'alone' || account.spec?.template !== 'wallet'}
      <p class="small muted">{describeAccount(account)}</p>
    {/if}
    <Actions {wallet} {account} {funds} />
  </section>
  {#if funds?.vault}
    <Vesting vault={funds.vault} layer={funds.layer} />
  {:else if history.value?.series.length}
    {@const { series, layer, balance: latest } = history.value}
    <section class="card stack" aria-label="Balance over time">
      <h2 class="caption">Balance over time</h2>
      <Chart
        name="Balance"
        isStepped
        points={[...series, { layer: layer + 1, balance: latest }].map((at) => [at.layer, at.balance])}
        lastLayer={layer}
      />
    </section>
  {/if}
</div>
{@render children()}
{#if history.value}<History {wallet} address={account.address} history={history.value} bind:page />{/if}

<style>
  section {
    gap: 0.75rem;
  }

  .halves {
    grid-template-columns: repeat(auto-fill, minmax(min(100%, 24rem), 1fr));
  }
</style>
