<!-- The sandbox's chain, as the visitor's own node has executed it so far. -->
<script lang="ts">
  import ChainView from '../chain/ChainView.svelte';
  import Icon from '../parts/Icon.svelte';
  import { SANDBOX_CHAIN_HREF, SANDBOX_HREF, type Section } from '../routes.ts';
  import type { SandboxState } from '../state/sandbox.svelte.ts';
  import SandboxNotices from './SandboxNotices.svelte';

  const { sandbox, section }: { sandbox: SandboxState; section: Section } = $props();

  const { phase, isElsewhere } = $derived(sandbox.view);
  const appliedLayer = $derived(sandbox.view.status?.appliedLayer);
  const chain = $derived(
    appliedLayer === undefined || isElsewhere
      ? null
      : { reader: sandbox.reader, href: SANDBOX_CHAIN_HREF, isFromArchive: false },
  );
</script>

<div class="row apart">
  <h1>The sandbox's chain</h1>
  <a class="button compact" href={SANDBOX_HREF}><Icon name="back" /> Sandbox</a>
</div>

<SandboxNotices {sandbox} />

{#if chain}
  <ChainView {chain} {section} />
{:else if isElsewhere}
  <p class="muted">Its chain can be browsed in that tab.</p>
{:else if phase === 'absent'}
  <p class="muted">There is no sandbox in this browser yet. <a href={SANDBOX_HREF}>Start one</a>.</p>
{/if}
