<script lang="ts">
  import ChainName from '../chain/ChainName.svelte';
  import ConfirmButton from '../parts/ConfirmButton.svelte';
  import ExportButton from '../parts/ExportButton.svelte';
  import Meter from '../parts/Meter.svelte';
  import { HOME_HREF, networkChainHref } from '../routes.ts';
  import { go } from '../state/location.ts';
  import AccountCard from './AccountCard.svelte';
  import InviteCard from './InviteCard.svelte';
  import NetworkNotices from './NetworkNotices.svelte';
  import type { Networks, NetworkState } from './networks.svelte.ts';
  import PeersCard from './PeersCard.svelte';
  import Smeshing from './Smeshing.svelte';
  import SyncCard from './SyncCard.svelte';

  const { networks, network }: { networks: Networks; network: NetworkState } = $props();
  const { fingerprint, name } = $derived(network.outline);
  const { view } = $derived(network);
  const { status, account } = $derived(view);

  function leave(): void {
    void networks.leave(fingerprint);
    go(HOME_HREF);
  }
</script>

<div class="row apart">
  <div class="stack tight">
    <h1><ChainName label={name} /></h1>
    <p class="muted" data-testid="node-place">
      {view.isElsewhere ? 'Another tab runs the node, and this one shares it.' : 'This tab runs the node.'}
    </p>
  </div>
  <div class="row">
    {#if status && !view.problem}
      <a class="button compact" href={networkChainHref(fingerprint)}>Its chain</a>
      <ExportButton
        reader={network.controls}
        fileName="chain-{fingerprint.slice(0, 8)}"
        onProblem={(problem) => (network.refusal = problem)}
      />
    {/if}
    <ConfirmButton verb="Leave" question="Leave this network?" onConfirm={leave}>
      This deletes its chain, your labels and your key for it, for good. Coins at that key's address are lost
      unless you have saved the key. Other networks are kept.
    </ConfirmButton>
  </div>
</div>

<NetworkNotices {network} />

{#if status && account}
  <div class="halves">
    <AccountCard {network} {status} {account} />
    <SyncCard {view} {status} />
  </div>
  <Smeshing {network} {status} />
  <div class="halves">
    <PeersCard {view} />
    <InviteCard {networks} {fingerprint} />
  </div>
{:else if !view.problem}
  <div class="card stack">
    <p role="status">Reading back the stored chain…</p>
    <Meter label="Opening" fraction={null} />
  </div>
{/if}
