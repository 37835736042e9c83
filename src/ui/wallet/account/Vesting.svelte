<script lang="ts">
  import type { VaultFigures } from '../../../wallet/index.ts';
  import { count } from '../../format.ts';
  import Amount from '../../parts/Amount.svelte';
  import Chart from './Chart.svelte';

  const { vault, layer }: { vault: VaultFigures; layer: number } = $props();
</script>

<section class="card stack" aria-label="Vesting">
  <h2 class="caption">Vesting</h2>
  <Chart
    name="Vested"
    points={vault.curve.map((at) => [at.layer, at.vested])}
    lastLayer={vault.curve[vault.curve.length - 1].layer}
    markedLayer={layer}
  />
  <dl class="facts small">
    <dt>Vested by layer {count(layer)}</dt>
    <dd><Amount smidge={vault.vested} /></dd>
    <dt>Still locked</dt>
    <dd><Amount smidge={vault.locked} /></dd>
  </dl>
  {#if vault.shortfall > 0n}
    <p class="small">
      The vault holds <Amount smidge={vault.shortfall} /> less than is locked. Until that is paid in, nothing can
      be drained.
    </p>
  {/if}
</section>

<style>
  section {
    gap: 0.75rem;
  }
</style>
