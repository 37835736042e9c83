<script lang="ts">
  import { SANDBOX_UNITS } from '../../../node/index.ts';
  import Icon from '../../parts/Icon.svelte';
  import ProblemNotice from '../../parts/ProblemNotice.svelte';
  import { JOIN_HREF, walletHref } from '../../routes.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import Unknown from './Unknown.svelte';

  const { wallet }: { wallet: Wallet } = $props();
  const { phase, problem } = $derived(wallet.sandbox.view);

  function startSandbox(): void {
    wallet.chosenChain = null;
    void wallet.sandbox.ask((controls) => controls.start({ units: SANDBOX_UNITS.default }, 'auto'));
  }
</script>

<section class="card stack narrow" aria-label="Balance">
  <h2 class="caption">Balance</h2>
  {#if wallet.chains.length > 0}
    <Unknown>Choose a network above to see it.</Unknown>
  {:else}
    <Unknown>
      A balance comes from a network, and none is running here yet. The sandbox is a private one with play
      money.
    </Unknown>
  {/if}
  {#if problem}<ProblemNotice title="The sandbox has stopped" {problem} />{/if}
  <div class="row">
    {#if wallet.chains.length === 0 && !problem}
      <button class="button primary" aria-disabled={phase !== 'absent'} onclick={startSandbox}>
        {phase === 'absent' ? 'Try it in the sandbox' : 'Opening the sandbox…'}
        <Icon name="arrow" />
      </button>
    {/if}
    <a class="button" href={JOIN_HREF}>Join a network</a>
    <a class="button" href={walletHref('receive')}>Receive</a>
  </div>
</section>
