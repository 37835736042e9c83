<!-- What joining a network means, and the question whether to. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Invitation } from '../../platform/browser/index.ts';
  import ChainName from '../chain/ChainName.svelte';
  import { counted, dateTime, duration, sentence } from '../format.ts';
  import Amount from '../parts/Amount.svelte';
  import Icon from '../parts/Icon.svelte';
  import Id from '../parts/Id.svelte';
  import Notice from '../parts/Notice.svelte';
  import { HOME_HREF } from '../routes.ts';
  import Contacts from './Contacts.svelte';
  import Fingerprint from './Fingerprint.svelte';

  interface Props {
    invitation: Invitation;
    isBusy: boolean;
    onAccept: () => void;
    children: Snippet;
  }

  const EPOCHS_LISTED = 8;
  const WARNINGS_LISTED = 5;
  const WORDS: Record<Invitation['standing'], [lead: string, action: string]> = {
    new: ['Nothing has been dialled yet.', 'Join this network'],
    joined: ['You have joined this network already.', 'Open it'],
    readdressed: [
      'You have joined this network, but with other addresses. Your chain and key stay either way.',
      'Use these addresses',
    ],
  };

  const { invitation, isBusy, onAccept, children }: Props = $props();
  const { contacts, lookalikes, warnings, suppliedBeaconEpochs: epochs } = $derived(invitation);
  const [lead, action] = $derived(WORDS[invitation.standing]);
  const blocked = $derived(location.protocol === 'https:' ? contacts.find(({ isPlain }) => isPlain) : null);
</script>

<div class="stack tight">
  <h1>Join <ChainName label={invitation.name} />?</h1>
  <p class="muted">{lead}</p>
</div>

{#if lookalikes.length > 0}
  <Notice tone="warning" title="This is not the network that you know by the same genesis id">
    <p>
      The one that this browser holds as <Id value={lookalikes[0]} /> has other rules, starting balances or beacons,
      and a transaction signed for one can be replayed on the other. Ask the host before you join.
    </p>
  </Notice>
{/if}
{#if !contacts.some(({ role }) => role === 'peer')}
  <Notice tone="warning" title="The file names no peer">
    <p>Your node would have nobody to sync from. Ask the host for a link that has an address.</p>
  </Notice>
{/if}
{#if blocked}
  <Notice tone="warning" title="The browser may refuse some of these hosts">
    <p>
      This page came over HTTPS, and <code>{blocked.host}</code> is offered without TLS. Ask the host to run
      <code>meshlight peer --tls</code>.
    </p>
  </Notice>
{/if}
{#if warnings.length > 0}
  <Notice tone="info" title="{counted(warnings.length, 'remark')} on the file">
    {#each warnings.slice(0, WARNINGS_LISTED) as warning, index (index)}
      <p class="small">{sentence(warning)}</p>
    {/each}
  </Notice>
{/if}

<section class="card stack" aria-label="The network's identity">
  <Fingerprint value={invitation.fingerprint} />
  <p class="small muted">
    Anyone can choose a name. The fingerprint covers every rule and starting balance, so compare it with the
    one that the host gave you.
  </p>
</section>

<div class="halves">
  <section class="card stack" aria-label="What you trust">
    <h2>What you trust</h2>
    <dl class="facts small">
      <dt>Genesis</dt>
      <dd>{dateTime(invitation.genesisTimeMs)}, with the id <Id value={invitation.genesisId} /></dd>
      <dt>Rules</dt>
      <dd>A layer every {duration(invitation.layerMs)}, {invitation.layersPerEpoch} to an epoch</dd>
      <dt>Balances</dt>
      <dd>
        <Amount smidge={invitation.genesisFunds} /> in {counted(invitation.genesisAccounts, 'account')} at genesis
      </dd>
      <dt>Beacons</dt>
      <dd>
        {#if epochs.length === 0}
          None is supplied by the host
        {:else}
          The host's word for {epochs.length === 1 ? 'epoch' : 'epochs'}
          {epochs.slice(0, EPOCHS_LISTED).join(', ')}
          {#if epochs.length > EPOCHS_LISTED}and {epochs.length - EPOCHS_LISTED} more{/if}
        {/if}
      </dd>
    </dl>
    <p class="small">No peer is trusted. Every proof, vote and transaction is checked here, from genesis.</p>
  </section>
  <Contacts {contacts} />
</div>

{@render children()}

<div class="row">
  <button class="button primary" data-testid="join" aria-disabled={isBusy} onclick={onAccept}>
    {action}
    <Icon name="arrow" />
  </button>
  <a class="button" href={HOME_HREF}>Not now</a>
</div>
