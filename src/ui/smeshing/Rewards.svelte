<script lang="ts">
  import type { PaidLayer } from '../../node/index.ts';
  import { count } from '../format.ts';
  import Amount from '../parts/Amount.svelte';
  import Icon from '../parts/Icon.svelte';
  import Pager from '../parts/Pager.svelte';
  import { sectionHref } from '../routes.ts';

  const REWARDS_PER_PAGE = 100;

  const { rewards, chainHref }: { rewards: readonly PaidLayer[]; chainHref: string } = $props();
  let page = $state(0);

  // Numbered from the oldest, since one layer can pay twice.
  const shown = $derived.by(() => {
    const end = Math.max(0, rewards.length - page * REWARDS_PER_PAGE);
    const start = Math.max(0, end - REWARDS_PER_PAGE);
    return rewards
      .slice(start, end)
      .map((reward, index) => ({ ...reward, number: start + index }))
      .reverse();
  });
</script>

<section class="card stack" aria-label="Your rewards">
  <h2 class="row">Your rewards <span class="badge gold">{count(rewards.length)}</span></h2>
  {#if rewards.length === 0}
    <p class="muted">None yet. Each one will appear here with the layer that paid it.</p>
  {:else}
    <ol class="plain-list">
      {#each shown as { number, layer, paid } (number)}
        <li class="row" data-testid="reward">
          <span class="mark"><Icon name="spark" /></span>
          <a href={sectionHref(chainHref, { tab: 'layers', layer })}>Layer {layer}</a>
          <Amount smidge={paid} sign="+" />
        </li>
      {/each}
    </ol>
    <p class="small muted">A reward is provisional until the next layers' ballots confirm it.</p>
    <Pager
      name="rewards"
      {page}
      pageCount={Math.ceil(rewards.length / REWARDS_PER_PAGE)}
      onPage={(next) => (page = next)}
    />
  {/if}
</section>

<style>
  ol {
    max-height: 14.5rem;
    overflow-y: auto;
  }

  li {
    padding: 0.5rem 0.25rem 0.5rem 0;
  }

  li + li {
    border-top: 1px solid var(--line);
  }

  .mark {
    color: var(--gold);
  }

  a {
    margin-right: auto;
  }
</style>
