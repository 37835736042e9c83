<!-- What the recovery phrase would not bring back. -->
<script lang="ts">
  import type { WalletWarning } from '../../../wallet/index.ts';
  import { sentence } from '../../format.ts';
  import Notice from '../../parts/Notice.svelte';

  const CODES = ['backup.stored-keys', 'backup.templates'];

  const { warnings }: { warnings: readonly WalletWarning[] } = $props();
  const shown = $derived(warnings.filter(({ code }) => CODES.includes(code)));
</script>

{#if shown.length > 0}
  <Notice tone="warning" title="The recovery phrase is not enough">
    {#each shown as { code, message } (code)}<p>{sentence(message)}</p>{/each}
    <p>You can save one under Settings.</p>
  </Notice>
{/if}
