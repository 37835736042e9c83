<!-- On the first screen: the network that the page's server offers, those already joined, and the way to others. -->
<script lang="ts">
  import ChainName from '../chain/ChainName.svelte';
  import ActionCard from '../parts/ActionCard.svelte';
  import Icon from '../parts/Icon.svelte';
  import Id from '../parts/Id.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { JOIN_HREF, networkHref, OFFERED_CODE } from '../routes.ts';
  import type { Networks } from './networks.svelte.ts';
  import StatusMark from './StatusMark.svelte';

  const { networks }: { networks: Networks } = $props();
  const joined = $derived(networks.joined ?? []);
  const offer = $derived(
    networks.offered && !networks.find(networks.offered.fingerprint) ? networks.offered : null,
  );
</script>

{#if networks.problem}<ProblemNotice
    title="Your networks could not be read"
    problem={networks.problem}
  />{/if}

<ActionCard icon="globe" tone="good" title={joined.length > 0 ? 'Your networks' : 'Join a network'}>
  {#each joined as { outline, view } (outline.fingerprint)}
    <div class="row apart">
      <div class="stack tight">
        <h3 class="row"><ChainName label={outline.name} /> <StatusMark {view} /></h3>
        <p class="small muted">Fingerprint <Id value={outline.fingerprint} /></p>
      </div>
      <a class="button" href={networkHref(outline.fingerprint)}>
        Open <span class="spoken">{outline.name}</span>
        <Icon name="arrow" />
      </a>
    </div>
  {/each}
  {#if offer}
    <div class="row apart">
      <p class="muted">
        This server hosts <strong><ChainName label={offer.name} /></strong>. Join it to check its chain, get
        coins and smesh with the others.
      </p>
      <a class="button primary" data-testid="offered-network" href="{JOIN_HREF}/{OFFERED_CODE}">
        Review and join <Icon name="arrow" />
      </a>
    </div>
  {/if}
  {#if offer || joined.length > 0}
    <p class="small"><a href={JOIN_HREF}>Join another network by a link or a file</a></p>
  {:else}
    <div class="row apart">
      <p class="muted">
        Connect to other tabs and to go-spacemesh nodes, with a link or a file from their host.
      </p>
      <a class="button" href={JOIN_HREF}>Use a link or a file <Icon name="arrow" /></a>
    </div>
  {/if}
</ActionCard>

<style>
  strong {
    color: var(--text);
  }

  .apart > p {
    flex: 1 1 20rem;
  }
</style>
