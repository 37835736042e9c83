<!-- What was sent from this browser and is not yet part of the account's confirmed history. -->
<script lang="ts">
  import type { Plan, SentTx } from '../../../wallet/index.ts';
  import { problemOf } from '../../../platform/browser/index.ts';
  import { sentence } from '../../format.ts';
  import Amount from '../../parts/Amount.svelte';
  import Id from '../../parts/Id.svelte';
  import Pager from '../../parts/Pager.svelte';
  import Party from '../account/Party.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import Review from './Review.svelte';

  const PER_PAGE = 5;
  const TONES = { pending: 'gold', executed: 'good', failed: 'bad', superseded: '' };

  const { wallet, address }: { wallet: Wallet; address: string } = $props();

  const task = new Task();
  let wantedPage = $state(0);
  let rival = $state.raw<Plan | null>(null);
  let resentId = $state('');

  const subjectOf = ({ from, call }: SentTx): string =>
    call.method === 'drain' ? call.vault : call.method === 'spawn' ? call.address : from;
  const sent = $derived(
    wallet.outbox.filter(
      (tx) =>
        [tx.from, subjectOf(tx)].includes(address) && !(tx.status.state === 'executed' && tx.status.isFinal),
    ),
  );
  const pageCount = $derived(Math.ceil(sent.length / PER_PAGE));
  const page = $derived(Math.max(0, Math.min(wantedPage, pageCount - 1)));

  async function planRival(kind: 'replace' | 'cancel', { id, note }: SentTx): Promise<void> {
    const { controls, fingerprint } = wallet;
    rival = await controls
      .plan(fingerprint, kind === 'cancel' ? { kind, id } : { kind, id, note })
      .catch((error) => {
        // A payment of everything leaves no room for a higher fee.
        if (kind === 'cancel' || problemOf(error).code !== 'send.funds') throw error;
        return controls.plan(fingerprint, { kind, id, note, amount: 'max' });
      });
  }

  async function resend({ id }: SentTx): Promise<void> {
    await wallet.change((controls) => controls.resend(wallet.fingerprint, id));
    resentId = id;
  }
</script>

{#snippet action(label: string, job: () => Promise<void>)}
  <button class="link small" onclick={() => task.run(job)}>{label}</button>
{/snippet}

{#if rival}
  {@const { request } = rival}
  <section class="card stack narrow" aria-label="Replacement">
    <Review
      {wallet}
      plan={rival}
      title={request.kind === 'cancel' ? 'Cancel the payment' : 'Raise the fee'}
      onBack={() => (rival = null)}
      onSent={() => (rival = null)}
    >
      <p class="muted">
        {#if request.kind === 'cancel'}
          A payment of nothing to yourself outbids it.
        {:else if request.amount === 'max'}
          The amount is lowered to pay the higher fee.
        {/if}
        Only one of the two will run, and it may still be the first.
      </p>
    </Review>
  </section>
{:else if sent.length > 0}
  <section class="card stack" aria-label="Sent from this browser">
    <h2>Sent from this browser</h2>
    <Refused {task} />
    <ol class="plain-list entries">
      {#each sent.slice(page * PER_PAGE, (page + 1) * PER_PAGE) as tx (tx.id)}
        {@const { call, status } = tx}
        <li class="stack tight">
          <p>
            <span class="badge {TONES[status.state]}">{status.state}</span>
            {#if call.method === 'spawn'}
              Set up <Party {wallet} address={call.address} />
            {:else if call.amount === 0n && call.to === tx.from}
              Cancellation
            {:else}
              <Amount smidge={call.amount} /> to <Party {wallet} address={call.to} />
            {/if}
          </p>
          <p class="small muted">
            <span role="status">{sentence(status.reason)}</span>
            Fee <Amount smidge={tx.fee} /> · <Id value={tx.id} />
          </p>
          {#if status.state === 'pending' && status.code !== 'outbid'}
            <p class="row">
              {@render action('Raise the fee', () => planRival('replace', tx))}
              {#if call.method !== 'spawn'}{@render action('Cancel', () => planRival('cancel', tx))}{/if}
              {#if status.code !== 'awaiting-spawn' && status.code !== 'queued'}
                {@render action('Send again', () => resend(tx))}
                <span class="small muted" role="status">{resentId === tx.id ? 'Offered again' : ''}</span>
              {/if}
            </p>
          {/if}
        </li>
      {/each}
    </ol>
    {#if sent.some(({ status }) => status.state === 'pending')}
      <p class="small muted">Keep this tab open until they have run, or they may wait for your next visit.</p>
    {/if}
    <Pager name="payments" {page} {pageCount} onPage={(next) => (wantedPage = next)} />
  </section>
{/if}

<style>
  .row {
    column-gap: 1.25rem;
  }

  .link {
    min-height: 1.75rem;
  }
</style>
