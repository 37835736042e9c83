<!-- In groups, for reading aloud. The gaps are only style, so a copy has none. -->
<script lang="ts">
  const { value, isSmall = false }: { value: string; isSmall?: boolean } = $props();
</script>

<div class="stack tight">
  <span class="caption">Fingerprint</span>
  <code class="whole" class:large={!isSmall} data-testid="fingerprint">
    {#each value.match(/.{8}/g) ?? [] as group, index (index)}<span>{group}</span>{/each}
  </code>
</div>

<style>
  div {
    padding: 0.75rem 1rem;
    border-radius: var(--radius-small);
    background: var(--sunken);
  }

  .large {
    font-size: clamp(0.875rem, 1.6vw, 1.125rem);
  }

  code span {
    display: inline-block;
    margin-right: 0.75ch;
  }
</style>
