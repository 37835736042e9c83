<script lang="ts">
  import type { TableName } from '../../platform/browser/index.ts';
  import { count, counted, sentence } from '../format.ts';
  import Notice from '../parts/Notice.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { type Section, sectionHref, TABS } from '../routes.ts';
  import { Answer } from '../state/answer.svelte.ts';
  import Balances from './Balances.svelte';
  import LayerDetail from './LayerDetail.svelte';
  import Layers from './Layers.svelte';
  import Smeshers from './Smeshers.svelte';
  import Transactions from './Transactions.svelte';
  import Verdict from './Verdict.svelte';
  import type { ViewedChain } from './viewed-chain.ts';

  const TAB_CONTENT: Record<Section['tab'], [label: string, table: TableName]> = {
    balances: ['Balances', 'accounts'],
    layers: ['Layers', 'layers'],
    transactions: ['Transactions', 'results'],
    smeshers: ['Smeshers', 'smeshers'],
  };

  const { chain, section }: { chain: ViewedChain; section: Section } = $props();
  const answer = new Answer(() => chain.reader.summary());
  const summary = $derived(answer.value);
</script>

{#if answer.problem}
  <ProblemNotice title="This chain could not be read" problem={answer.problem} />
{:else if summary}
  <Verdict {summary} isFromArchive={chain.isFromArchive} />
  {#if summary.warningCount > 0}
    <Notice tone="warning" title={counted(summary.warningCount, 'warning')}>
      {@const [first, ...others] = summary.firstWarnings}
      <p class="small">{sentence(first)}</p>
      {#if others.length > 0}
        <details>
          <summary>The next {others.length}</summary>
          <ul class="plain-list stack tight small">
            {#each others as warning, index (index)}<li>{sentence(warning)}</li>{/each}
          </ul>
        </details>
      {/if}
    </Notice>
  {/if}
  <section class="card stack" aria-label="Contents of the chain">
    <nav aria-label="Chain">
      {#each TABS as tab (tab)}
        {@const [label, table] = TAB_CONTENT[tab]}
        <a href={sectionHref(chain.href, { tab })} aria-current={tab === section.tab ? 'page' : undefined}>
          {label} <span class="badge">{count(summary.rowCounts[table])}</span>
        </a>
      {/each}
    </nav>
    {#if section.layer !== undefined}
      {#key section.layer}<LayerDetail {chain} layer={section.layer} trust={summary.trust} />{/key}
    {:else if section.tab === 'balances'}
      <Balances {chain} {summary} />
    {:else if section.tab === 'layers'}
      <Layers {chain} trust={summary.trust} />
    {:else if section.tab === 'transactions'}
      <Transactions {chain} />
    {:else}
      <Smeshers {chain} maliciousCount={summary.maliciousCount} />
    {/if}
  </section>
{:else}
  <p class="muted" role="status">Loading the chain…</p>
{/if}

<style>
  nav {
    display: flex;
    gap: 1.75rem;
    margin-top: -0.5rem;
    border-bottom: 1px solid var(--line);
  }

  a {
    padding-block: 0.625rem;
    color: var(--muted);
    font-weight: 600;
    text-decoration: none;
  }

  a:hover,
  a[aria-current] {
    color: var(--text);
  }

  a[aria-current] {
    box-shadow: 0 2px 0 var(--accent);
  }

  @media (max-width: 36rem) {
    nav {
      flex-wrap: wrap;
      justify-content: space-between;
      gap: 0 0.375rem;
      font-size: 0.8125rem;
      letter-spacing: -0.01em;
    }

    .badge {
      display: none;
    }
  }
</style>
