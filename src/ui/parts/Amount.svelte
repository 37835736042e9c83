<!-- An exact amount. Its fraction is lighter, so that the size reads first. -->
<script lang="ts">
  import { formatSmh } from '../../node/index.ts';
  import { count } from '../format.ts';

  /** A fraction gets them all, so that a column lines up. */
  const DECIMALS = 9;

  const { smidge, sign = '' }: { smidge: string | bigint; sign?: '' | '+' } = $props();

  const [whole, fraction] = $derived(formatSmh(BigInt(smidge)).split('.'));
</script>

<span class:amount={whole !== '0'}>
  {sign}{count(whole)}<span class="rest">
    {fraction ? `.${fraction.padEnd(DECIMALS, '0')}` : ''}&nbsp;SMH
  </span>
</span>

<style>
  .amount {
    font-weight: 600;
  }

  .amount .rest {
    color: var(--muted);
    font-size: var(--fraction-size, 1em);
    font-weight: 400;
    letter-spacing: 0;
  }
</style>
