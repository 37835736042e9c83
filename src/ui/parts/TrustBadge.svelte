<!-- How a figure is known, and as of which layer. It goes beside every balance. -->
<script lang="ts">
  import type { TrustReport } from '../../node/index.ts';
  import Icon from './Icon.svelte';

  const { level, asOfLayer }: Pick<TrustReport, 'level' | 'asOfLayer'> = $props();
</script>

<span class="badge good">
  <Icon name="shield" />
  {level}, as of {asOfLayer === null ? 'genesis' : `layer ${asOfLayer}`}
</span>
