<!-- The amount that a screen leads with. -->
<script lang="ts">
  import Amount from './Amount.svelte';

  const { smidge }: { smidge: string } = $props();
</script>

<p data-testid="balance"><Amount {smidge} /></p>

<style>
  p {
    --fraction-size: 0.5em;
    font-size: clamp(2.25rem, 5vw, 3.25rem);
    line-height: 1.15;
    letter-spacing: -0.03em;
  }
</style>
