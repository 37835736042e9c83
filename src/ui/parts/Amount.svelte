<!-- An exact amount. Its fraction is lighter, so that the size reads first. -->
<script lang="ts">
  import { formatSmh } from '../../node/index.ts';
  import { count } from '../format.ts';

  const { smidge, sign = '' }: { smidge: string | bigint; sign?: '' | '+' } = $props();

  const [whole, fraction] = $derived(formatSmh(BigInt(smidge)).split('.'));
</script>

<span class="amount" data-smidge={smidge}>
  {sign}{count(whole)}<span class="rest">{fraction ? `.${fraction}` : ''}&nbsp;SMH</span>
</span>

<style>
  .amount {
    font-weight: 600;
  }

  .rest {
    color: var(--muted);
    font-size: var(--fraction-size, 1em);
    font-weight: 400;
    letter-spacing: 0;
  }
</style>
