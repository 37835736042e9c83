<script lang="ts">
  import type { ShelfEntry } from '../../node/index.ts';
  import ChainName from '../chain/ChainName.svelte';
  import MeshHash from '../chain/MeshHash.svelte';
  import { dateTime } from '../format.ts';
  import Icon from '../parts/Icon.svelte';
  import Id from '../parts/Id.svelte';
  import TrustBadge from '../parts/TrustBadge.svelte';
  import { chainHref } from '../routes.ts';

  const { entries }: { entries: readonly ShelfEntry[] } = $props();
  const [latest, ...earlier] = $derived(entries);
</script>

{#snippet origin({ name, verifiedAtMs, fingerprint }: ShelfEntry)}
  <p class="small muted"><bdi>{name}</bdi> · {dateTime(verifiedAtMs)} · network <Id value={fingerprint} /></p>
{/snippet}

<section class="card stack" aria-label="Verified chains">
  <div class="row apart">
    <div class="stack tight">
      <span class="caption">Last verified here</span>
      <div class="row">
        <h2><ChainName label={latest.label} /></h2>
        <TrustBadge level="re-executed" asOfLayer={latest.lastLayer} />
      </div>
      {@render origin(latest)}
    </div>
    <a class="button" href={chainHref(latest.fingerprint)}>Balances and layers <Icon name="arrow" /></a>
  </div>
  {#if latest.lastLayer !== null && latest.meshHash !== null}
    <MeshHash layer={latest.lastLayer} meshHash={latest.meshHash} isFromArchive />
  {/if}
  {#if earlier.length > 0}
    <h3 class="caption">Earlier</h3>
    <ul class="plain-list stack tight">
      {#each earlier as entry (entry.fingerprint)}
        <li class="row apart">
          <a href={chainHref(entry.fingerprint)}><ChainName label={entry.label} /></a>
          {@render origin(entry)}
        </li>
      {/each}
    </ul>
  {/if}
</section>
