<!-- The timeline in words, newest first. -->
<script lang="ts">
  import type { TimelineStep } from '../../node/index.ts';
  import { STEP_WORDS } from '../smeshing/steps.ts';

  const STEPS_IN_VIEW = 4;
  const TONES: Record<TimelineStep['state'], string> = {
    planned: '',
    running: 'gold',
    done: 'good',
    missed: 'bad',
  };

  const { timeline }: { timeline: readonly TimelineStep[] } = $props();
  const newestFirst = $derived(timeline.toReversed());
  const begun = $derived(newestFirst.filter(({ state }) => state !== 'planned'));
  let showsAll = $state(false);
</script>

<ol class="plain-list small" aria-label="Steps, newest first">
  {#each showsAll ? newestFirst : begun.slice(0, STEPS_IN_VIEW) as { key, kind, state, detail } (key)}
    <li>
      <strong>{STEP_WORDS[kind].name}</strong>
      <span class="badge {TONES[state]}">{state}</span>
      <span class="detail muted">{detail}</span>
    </li>
  {/each}
</ol>
{#if timeline.length > STEPS_IN_VIEW}
  <p class="small">
    <button class="link" aria-expanded={showsAll} onclick={() => (showsAll = !showsAll)}>
      {showsAll ? 'Show only the latest steps' : 'Show more steps'}
    </button>
  </p>
{/if}

<style>
  li {
    display: grid;
    grid-template-columns: 6rem 5.75rem minmax(0, 1fr);
    align-items: baseline;
    justify-items: start;
    padding-block: 0.25rem;
  }

  @media (max-width: 46rem) {
    .detail {
      grid-column: 1 / -1;
    }
  }
</style>
