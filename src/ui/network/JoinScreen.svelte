<!-- Reads an invitation from the address, a pasted link or a file, and shows it for review. -->
<script lang="ts">
  import { onMount, untrack } from 'svelte';
  import { MeshlightError } from '../../node/index.ts';
  import type { Invitation } from '../../platform/browser/index.ts';
  import FileButton from '../parts/FileButton.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { JOIN_HREF, networkHref, OFFERED_CODE } from '../routes.ts';
  import { Attempt } from '../state/attempt.svelte.ts';
  import { go } from '../state/location.ts';
  import type { Networks } from './networks.svelte.ts';
  import Review from './Review.svelte';

  const { networks, code }: { networks: Networks; code: string } = $props();
  const { directory } = $derived(networks);
  const fieldId = $props.id();

  let invitation = $state.raw<Invitation | null>(null);
  const attempt = new Attempt();
  const { isBusy, problem } = $derived(attempt);
  let pasted = $state('');

  const read = (source: string | File): Promise<void> =>
    attempt.run(async () => void (invitation = await directory.inspect(source)));

  async function readOffer(): Promise<void> {
    invitation = await directory.offered();
    if (!invitation) throw new MeshlightError('invite.not-offered', 'this server offers no network');
  }

  async function join(accepted: Invitation): Promise<void> {
    if (accepted.standing !== 'joined') await directory.join(accepted);
    go(networkHref(accepted.fingerprint));
  }

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    void read(pasted);
  }

  $effect(() => {
    const file = networks.droppedFile;
    if (!file || code !== '') return;
    [networks.droppedFile, invitation] = [null, null];
    untrack(() => void read(file));
  });

  onMount(() => {
    if (code === OFFERED_CODE) void attempt.run(readOffer);
    else if (code !== '') void read(`${JOIN_HREF}/${code}`);
  });
</script>

{#if invitation}
  {@const shown = invitation}
  <Review invitation={shown} {isBusy} onAccept={() => attempt.run(() => join(shown))}>
    {#if problem}<ProblemNotice title="The network was not joined" {problem} />{/if}
  </Review>
{:else}
  <div class="stack tight">
    <h1>Join a network</h1>
    <p class="muted">You will see what it is and whom it contacts before anything is dialled.</p>
  </div>
  {#if problem}<ProblemNotice title="That invitation could not be read" {problem} />{/if}
  {#if isBusy && code !== '' && pasted === ''}
    <p class="muted" role="status">Reading the invitation…</p>
  {:else}
    <div class="halves">
      <form class="card stack" onsubmit={submit}>
        <h2><label for={fieldId}>Paste a join link</label></h2>
        <div class="row">
          <input
            id={fieldId}
            type="text"
            placeholder="https://…/#/join/…"
            autocomplete="off"
            spellcheck="false"
            required
            bind:value={pasted}
          />
          <button class="button primary">Review</button>
        </div>
        <p class="small muted">A link from any Meshlight address works here.</p>
      </form>
      <section class="card stack" aria-label="Network file">
        <h2>Or choose a network file</h2>
        <div class="row"><FileButton label="Choose a file" testId="network-input" onFile={read} /></div>
        <p class="small muted">
          To host a network of your own, run <code>meshlight peer</code>. It prints a link and writes
          <code>network.json</code>.
        </p>
      </section>
    </div>
  {/if}
{/if}

<style>
  input {
    flex: 1 1 12rem;
    min-height: 2.75rem;
  }
</style>
