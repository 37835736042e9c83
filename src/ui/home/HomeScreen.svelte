<script lang="ts">
  import NetworksCard from '../network/NetworksCard.svelte';
  import type { Networks } from '../network/networks.svelte.ts';
  import Notice from '../parts/Notice.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import SandboxCard from '../sandbox/SandboxCard.svelte';
  import type { SandboxState } from '../state/sandbox.svelte.ts';
  import type { Shelf } from '../state/shelf.svelte.ts';
  import MeshArt from './MeshArt.svelte';
  import Refusal from './Refusal.svelte';
  import StoredChains from './StoredChains.svelte';
  import VerifyCard from './VerifyCard.svelte';
  import VerifyProgress from './VerifyProgress.svelte';

  const { shelf, sandbox, networks }: { shelf: Shelf; sandbox: SandboxState; networks: Networks } = $props();
  const verification = $derived(shelf.verification);
  const hasNetwork = $derived(Boolean(networks.offered ?? networks.joined?.length));
</script>

<div class="hero">
  <div class="stack">
    <h1>A Spacemesh node, <span>right in this tab.</span></h1>
    <p class="muted">
      Spacemesh is a blockchain secured by disk space. Meshlight runs its real protocol on your own machine,
      with nothing to install, no account and no server to trust.
    </p>
  </div>
  <MeshArt />
</div>

{#if verification.state === 'failed'}
  <Refusal name={verification.name} problem={verification.problem} />
{:else if verification.state === 'cancelled'}
  <Notice tone="info" title="Cancelled">
    <p>The check of <bdi>{verification.name}</bdi> was stopped. What was stored before is unchanged.</p>
  </Notice>
{/if}

{#if hasNetwork}<NetworksCard {networks} />{/if}

<div class="halves">
  {#if verification.state === 'running'}
    <VerifyProgress name={verification.name} update={verification.update} onCancel={() => shelf.cancel()} />
  {:else}
    <VerifyCard {shelf} />
  {/if}
  <SandboxCard {sandbox} />
</div>

{#if !hasNetwork}<NetworksCard {networks} />{/if}

<!-- An earlier result is not shown beside a running check, where it would pass for that check's. -->
{#if shelf.listProblem}
  <ProblemNotice title="Stored chains could not be read" problem={shelf.listProblem} />
{:else if shelf.entries?.length && verification.state !== 'running'}
  <StoredChains entries={shelf.entries} />
{/if}

<style>
  .hero {
    display: grid;
    grid-template-columns: minmax(0, 1.15fr) minmax(0, 1fr);
    align-items: center;
    gap: 2rem;
    padding-bottom: 0.75rem;
  }

  h1 {
    font-size: clamp(1.875rem, 4.6vw, 3.25rem);
    line-height: 1.08;
    letter-spacing: -0.03em;
  }

  h1 span {
    display: block;
    color: var(--accent);
  }

  .hero p {
    max-width: 33rem;
    font-size: clamp(1rem, 1.6vw, 1.125rem);
  }

  @media (max-width: 46rem) {
    .hero {
      grid-template-columns: minmax(0, 1fr);
      padding-bottom: 0.25rem;
    }
  }
</style>
