<script lang="ts" module>
  export const ROWS_PER_PAGE = 20;
</script>

<script lang="ts">
  import type { HistoryPage } from '../../../platform/browser/index.ts';
  import type { HistoryRow } from '../../../wallet/index.ts';
  import { download } from '../../download.ts';
  import { count, dateTime } from '../../format.ts';
  import Amount from '../../parts/Amount.svelte';
  import Icon from '../../parts/Icon.svelte';
  import Id from '../../parts/Id.svelte';
  import Pager from '../../parts/Pager.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import AsOfBadge from './AsOfBadge.svelte';
  import Party from './Party.svelte';

  interface Props {
    wallet: Wallet;
    address: string;
    history: HistoryPage;
    page: number;
  }

  let { wallet, address, history, page = $bindable() }: Props = $props();
  const saving = new Task();

  function titleOf({ kind, counterparty, fee, error }: HistoryRow): string {
    if (kind === 'reward') return 'Smeshing reward';
    if (kind === 'spawn') return counterparty ? 'Set up' : 'Account set up';
    if (kind === 'drain') return error ? 'Drain to' : fee > 0n ? 'Drained' : 'Drained to';
    return kind === 'received' ? 'Received from' : error ? 'Payment to' : 'Sent to';
  }

  async function save(): Promise<void> {
    const csv = await wallet.controls.historyAsCsv(wallet.fingerprint, address);
    download(csv, `history-${address}.csv`);
  }
</script>

<section class="card stack" aria-label="History">
  <div class="row apart">
    <h2 class="row">History <AsOfBadge asOf={history} /></h2>
    {#if history.rowCount > 0}
      <button class="button compact" onclick={() => saving.run(save)}>
        <Icon name="download" /> Save as CSV
      </button>
    {/if}
  </div>
  <Refused task={saving} />
  {#if history.rowCount === 0}
    <p class="muted">Nothing yet. Payments and rewards appear here once a block has run them.</p>
  {:else}
    <ol class="plain-list entries">
      {#each history.rows as row, index (index)}
        {@const isConfirmed = row.layer <= (history.confirmedLayer ?? -1)}
        <li class="row apart">
          <div>
            <p>
              {titleOf(row)}
              {#if row.counterparty}<Party {wallet} address={row.counterparty} />{/if}
              {#if row.error}
                <span class="badge bad">failed: {row.error}</span>
              {:else if row.kind !== 'reward'}
                <span class="badge good">executed</span>
              {/if}
              {#if !isConfirmed}<span class="badge gold">provisional</span>{/if}
            </p>
            {#if row.note}<p class="small"><bdi>{row.note}</bdi></p>{/if}
            <p class="small muted">
              Layer {count(row.layer)} · {dateTime(row.timeMs)} · <Id value={row.id} />
            </p>
          </div>
          <div class="sums">
            {#if row.amount < 0n}
              <p>−<Amount smidge={-row.amount} /></p>
            {:else if row.amount > 0n}
              <p class="gain"><Amount smidge={row.amount} sign="+" /></p>
            {/if}
            {#if row.fee > 0n}<p class="small muted">Fee <Amount smidge={row.fee} /></p>{/if}
          </div>
        </li>
      {/each}
    </ol>
    <Pager
      name="history"
      {page}
      pageCount={Math.max(page + 1, Math.ceil(history.rowCount / ROWS_PER_PAGE))}
      onPage={(next) => (page = next)}
    />
  {/if}
</section>

<style>
  li {
    align-items: start;
    row-gap: 0.125rem;
  }

  li > div {
    min-width: 0;
  }

  .sums {
    margin-left: auto;
    text-align: right;
  }

  .gain {
    color: var(--accent);
  }
</style>
