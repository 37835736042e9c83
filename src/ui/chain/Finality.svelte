<script lang="ts">
  import type { TrustReport } from '../../node/index.ts';

  const { layer, trust }: { layer: number; trust: TrustReport } = $props();
  const isConfirmed = $derived(trust.confirmedLayer !== null && layer <= trust.confirmedLayer);
</script>

<span class="badge {isConfirmed ? 'good' : 'gold'}">{isConfirmed ? 'confirmed' : 'provisional'}</span>
