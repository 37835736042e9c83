<!-- The visitor's balance on a network, with how it is known, and the ways to fill and keep the account. -->
<script lang="ts">
  import type { NodeStatus } from '../../node/index.ts';
  import type { NetworkView } from '../../platform/browser/index.ts';
  import { download } from '../download.ts';
  import Amount from '../parts/Amount.svelte';
  import Balance from '../parts/Balance.svelte';
  import Icon from '../parts/Icon.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import TrustBadge from '../parts/TrustBadge.svelte';
  import { Attempt } from '../state/attempt.svelte.ts';
  import type { NetworkState } from './networks.svelte.ts';

  interface Props {
    network: NetworkState;
    status: NodeStatus;
    account: NonNullable<NetworkView['account']>;
  }

  const { network, status, account }: Props = $props();
  const { controls } = $derived(network);
  const hasFaucet = $derived(network.outline.contacts.some(({ role }) => role === 'faucet'));

  const attempt = new Attempt();
  const { isBusy, problem } = $derived(attempt);
  let balanceWhenAsked = $state<string | null>(null);
  let typedAddress = $state('');

  async function askFaucet(): Promise<void> {
    const { balance } = account;
    await controls.askFaucet();
    balanceWhenAsked = balance;
  }

  function useTypedAddress(event: SubmitEvent): void {
    event.preventDefault();
    void attempt.run(() => controls.useAddress(typedAddress));
  }
</script>

<section class="card stack" aria-label="Your balance">
  <div class="row apart">
    <h2 class="caption">Your balance</h2>
    <TrustBadge level="re-executed" asOfLayer={account.asOfLayer} />
  </div>
  <div class="row apart">
    <Balance smidge={account.balance} />
    {#if status.phase !== 'current'}<span class="badge gold">may be stale</span>{/if}
  </div>
  <dl class="facts small">
    <dt>Address</dt>
    <dd><code class="whole" data-testid="address">{account.address}</code></dd>
    {#if status.smesher}
      <dt>Earned</dt>
      <dd><Amount smidge={status.smesher.earned} /></dd>
    {/if}
  </dl>
  <div class="row">
    {#if hasFaucet}
      <button class="button compact" aria-disabled={isBusy} onclick={() => attempt.run(askFaucet)}>
        <Icon name="spark" /> Ask the faucet
      </button>
    {/if}
    <button
      class="button compact"
      onclick={() => attempt.run(async () => download(await controls.exportKey(), 'identity.key'))}
    >
      <Icon name="download" /> Save your key
    </button>
  </div>
  {#if problem}
    <ProblemNotice title="That did not work" {problem} />
  {:else if balanceWhenAsked === account.balance}
    <p class="small" role="status">
      The faucet says that it has paid. The coins count once they are in a block.
    </p>
  {/if}
  <details>
    <summary>Use another address</summary>
    <form class="stack tight" onsubmit={useTypedAddress}>
      <p class="small muted">
        Your first address belongs to a key that this browser keeps unencrypted. Name a wallet's address to
        see its balance here and have later activations pay it.
      </p>
      <div class="row">
        <input type="text" aria-label="Address" spellcheck="false" required bind:value={typedAddress} />
        <button class="button compact">Use it</button>
        {#if !account.isOwnKey}
          <button
            type="button"
            class="link small"
            onclick={() => attempt.run(() => controls.useAddress(null))}
          >
            Back to the first address
          </button>
        {/if}
      </div>
    </form>
  </details>
</section>

<style>
  section {
    gap: 0.75rem;
  }

  input {
    flex: 1 1 10rem;
  }
</style>
