<!-- One page of one of a chain's tables, with its filter. The worker does the searching. -->
<script lang="ts" generics="Name extends TableName">
  import type { Snippet } from 'svelte';
  import type { Rows, TableName } from '../../platform/browser/index.ts';
  import { count } from '../format.ts';
  import Pager from '../parts/Pager.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { Answer } from '../state/answer.svelte.ts';
  import type { Column, ViewedChain } from './viewed-chain.ts';

  interface Props {
    chain: ViewedChain;
    table: Name;
    /** What the rows are, in the plural. */
    noun: string;
    columns: readonly Column<Rows[Name]>[];
    /** What the filter matches. Without it there is no filter. */
    filterBy?: string;
    layer?: number;
    children: Snippet;
  }

  const { chain, table, noun, columns, filterBy, layer, children }: Props = $props();

  let text = $state('');
  let page = $state(0);
  const answer = new Answer(() => chain.reader.rows(table, { text, layer, page }));
  const found = $derived(answer.value);
</script>

<div class="row apart">
  <div>{@render children()}</div>
  {#if filterBy}
    <input
      type="search"
      aria-label="Filter {noun} by {filterBy}"
      placeholder="Filter by {filterBy}"
      spellcheck="false"
      autocapitalize="off"
      bind:value={text}
      oninput={() => (page = 0)}
    />
  {/if}
</div>

{#if answer.problem}
  <ProblemNotice title="The {noun} could not be read" problem={answer.problem} />
{:else if found}
  {#if found.matchCount > 0}
    <table aria-label={noun}>
      <thead>
        <tr>
          {#each columns as { name, isFigure } (name)}<th scope="col" class:figure={isFigure}>
              {name}
            </th>{/each}
        </tr>
      </thead>
      <tbody>
        {#each found.rows as row, index (index)}
          <tr>
            {#each columns as { name, isFigure, cell } (name)}
              <td data-column={name} class:figure={isFigure}><div>{@render cell(row)}</div></td>
            {/each}
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
  <div class="row apart">
    <p class="small muted" role={chain.isFromArchive ? 'status' : undefined}>
      {#if found.matchCount === 0}
        No {noun}{text.trim() ? ' match' : ''}.
      {:else}
        {count(found.offset + 1)} to {count(found.offset + found.rows.length)} of {count(found.matchCount)}
      {/if}
    </p>
    <Pager name={noun} page={found.page} pageCount={found.pageCount} onPage={(next) => (page = next)} />
  </div>
{/if}
