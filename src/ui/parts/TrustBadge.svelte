<!-- How a figure is known, and as of which layer. It goes beside every balance. -->
<script lang="ts">
  import Icon from './Icon.svelte';

  const { level, asOfLayer }: { level: string; asOfLayer: number | null } = $props();
</script>

<span class="badge good">
  <Icon name="shield" />
  {level}, as of {asOfLayer === null ? 'genesis' : `layer ${asOfLayer}`}
</span>
