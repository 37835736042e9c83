<script lang="ts">
  import { count } from '../format.ts';

  interface Props {
    /** What is paged, in the plural. */
    name: string;
    page: number;
    pageCount: number;
    onPage: (page: number) => void;
  }

  const { name, page, pageCount, onPage }: Props = $props();
</script>

{#snippet turn(label: string, glyph: string, target: number)}
  {@const isOff = target === page || target < 0 || target >= pageCount}
  <button
    class="button compact"
    aria-label={label}
    aria-disabled={isOff}
    onclick={() => isOff || onPage(target)}
  >
    {glyph}
  </button>
{/snippet}

{#if pageCount > 1}
  <div class="row" role="group" aria-label="Pages of {name}">
    {@render turn('First page', '«', 0)}
    {@render turn('Previous page', '‹', page - 1)}
    <span class="small muted">{count(page + 1)} of {count(pageCount)}</span>
    {@render turn('Next page', '›', page + 1)}
    {@render turn('Last page', '»', pageCount - 1)}
  </div>
{/if}

<style>
  button {
    min-width: 2.25rem;
  }
</style>
