<!-- Exactly what will be signed. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Plan } from '../../../wallet/index.ts';
  import Amount from '../../parts/Amount.svelte';
  import { takeFocus } from '../focus.ts';
  import Form from '../forms/Form.svelte';
  import type { Wallet } from '../wallet.svelte.ts';
  import CallFacts from './CallFacts.svelte';
  import FileDesk from './FileDesk.svelte';

  interface Props {
    wallet: Wallet;
    plan: Plan;
    title: string;
    onBack: () => void;
    onSent: () => void;
    children?: Snippet;
  }

  const { wallet, plan, title, onBack, onSent, children }: Props = $props();

  const payment = $derived(plan.steps[plan.steps.length - 1]);
  const signer = $derived(wallet.view?.accounts.find(({ address }) => address === payment.from));
  let prefersFiles = $state(false);
  let stepsSent = 0;

  async function send(): Promise<void> {
    await wallet.change((controls) => controls.send(wallet.fingerprint, plan));
    onSent();
  }

  function noteStepSent(): void {
    if (++stepsSent === plan.steps.length) onSent();
  }
</script>

<h2 tabindex="-1" {@attach takeFocus}>{title}</h2>
{@render children?.()}
{#if signer?.control === 'alone' && !prefersFiles}
  <dl class="facts" data-testid="review">
    <CallFacts {wallet} tx={payment} />
    <dt>Fee</dt>
    <dd>
      <Amount smidge={plan.fee} />
      {#if plan.steps.length > 1}
        <p class="small muted">
          Of this, <Amount smidge={plan.fee - payment.fee} /> sets the account up (“spawns” it), which is done once.
        </p>
      {/if}
    </dd>
    <dt>In all</dt>
    <dd><Amount smidge={plan.amount + plan.fee} /></dd>
    <dt>Network</dt>
    <dd><bdi>{wallet.chain?.name}</bdi></dd>
  </dl>
  <Form verb="Sign and send" onSubmit={send}>
    {#snippet others()}<button type="button" class="button" onclick={onBack}>Back</button>{/snippet}
  </Form>
  <p class="small muted">
    A payment that has run cannot be undone.
    <button class="link" onclick={() => (prefersFiles = true)}>Sign by file instead</button>
  </p>
{:else}
  <p class="muted">
    Save {plan.steps.length > 1 ? 'each file' : 'the file'}, and have the other keys sign it under “Sign” in
    their wallets. Then add the signed files here, or under “Sign” later. Send nothing else from this account
    meanwhile.
  </p>
  <ol class="plain-list entries">
    {#each plan.steps as step, index (step.text)}
      <li class="stack">
        {#if plan.steps.length > 1}<h3>Step {index + 1} of {plan.steps.length}</h3>{/if}
        <FileDesk {wallet} first={step} onSent={noteStepSent} />
      </li>
    {/each}
  </ol>
  <div class="row"><button class="button" onclick={onBack}>Back</button></div>
{/if}

<style>
  dl {
    row-gap: 0.625rem;
  }
</style>
