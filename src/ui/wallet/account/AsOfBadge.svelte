<script lang="ts">
  import type { AsOf } from '../../../wallet/index.ts';
  import TrustBadge from '../../parts/TrustBadge.svelte';

  const { asOf }: { asOf: AsOf } = $props();
</script>

<TrustBadge level={asOf.trust} asOfLayer={asOf.layer === 0 ? null : asOf.layer} />
