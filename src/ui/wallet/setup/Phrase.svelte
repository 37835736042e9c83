<script lang="ts">
  import { takeFocus } from '../focus.ts';

  const { words }: { words: readonly string[] } = $props();
</script>

<!-- A page translator would send the words to a server, and show others in their place. -->
<ol aria-label="Recovery phrase" translate="no" tabindex="-1" {@attach takeFocus}>
  {#each words as word, index (index)}<li>{word}</li>{/each}
</ol>

<style>
  ol {
    padding: 1rem 0.5rem;
    border-radius: var(--radius-small);
    background: var(--sunken);
    font: 1rem/2 var(--mono);
    columns: 8rem 3;
    column-gap: 0;
  }

  li {
    margin-left: 2.5rem;
  }

  li::marker {
    color: var(--muted);
    font-size: 0.8125rem;
  }
</style>
