<!-- A network's chain, as the visitor's own node has executed it so far. -->
<script lang="ts">
  import ChainName from '../chain/ChainName.svelte';
  import ChainView from '../chain/ChainView.svelte';
  import Icon from '../parts/Icon.svelte';
  import { networkChainHref, networkHref, type Section } from '../routes.ts';
  import NetworkNotices from './NetworkNotices.svelte';
  import type { NetworkState } from './networks.svelte.ts';

  const { network, section }: { network: NetworkState; section: Section } = $props();

  const { fingerprint, name } = $derived(network.outline);
  const meshHash = $derived(network.view.status?.meshHash);
  const chain = $derived(
    meshHash === undefined
      ? null
      : { reader: network.controls, href: networkChainHref(fingerprint), isFromArchive: false },
  );
</script>

<div class="row apart">
  <h1>The chain of <ChainName label={name} /></h1>
  <a class="button compact" href={networkHref(fingerprint)}><Icon name="back" /> Network</a>
</div>

<NetworkNotices {network} />

{#if chain}<ChainView {chain} {section} />{/if}
