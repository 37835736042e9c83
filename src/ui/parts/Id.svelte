<!-- A long id, cut short by the style sheet alone: a click selects all of it, and find-in-page sees all of it. -->
<script lang="ts">
  const { value }: { value: string } = $props();
</script>

<code title={value}>{value}</code>

<style>
  code {
    display: inline-block;
    max-width: 17ch;
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
    vertical-align: -0.25em;
    user-select: all;
  }
</style>
