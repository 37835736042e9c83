<!-- A chain from the shelf. -->
<script lang="ts">
  import { type Problem, problemOf } from '../../platform/browser/index.ts';
  import { dateTime } from '../format.ts';
  import ConfirmButton from '../parts/ConfirmButton.svelte';
  import ExportButton from '../parts/ExportButton.svelte';
  import FileButton from '../parts/FileButton.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { chainHref, HOME_HREF, type Section } from '../routes.ts';
  import SandboxCard from '../sandbox/SandboxCard.svelte';
  import { go } from '../state/location.ts';
  import type { SandboxState } from '../state/sandbox.svelte.ts';
  import type { Shelf } from '../state/shelf.svelte.ts';
  import ChainName from './ChainName.svelte';
  import ChainView from './ChainView.svelte';

  interface Props {
    shelf: Shelf;
    sandbox: SandboxState;
    fingerprint: string;
    section: Section;
  }

  const { shelf, sandbox, fingerprint, section }: Props = $props();

  const entry = $derived(shelf.entries?.find((stored) => stored.fingerprint === fingerprint));
  const href = $derived(chainHref(fingerprint));
  const reader = $derived(entry && shelf.reader(entry.fingerprint));
  let problem = $state.raw<Problem | null>(null);

  function remove(): void {
    shelf.remove(fingerprint).then(
      () => go(HOME_HREF),
      (error) => (problem = problemOf(error)),
    );
  }
</script>

{#if shelf.listProblem}
  <h1>Verified chain</h1>
  <ProblemNotice title="Stored chains could not be read" problem={shelf.listProblem} />
{:else if entry && reader}
  <div class="row apart">
    <div class="stack tight">
      <h1><ChainName label={entry.label} /></h1>
      <p class="muted">
        Verified in this browser on {dateTime(entry.verifiedAtMs)} · <bdi>{entry.name}</bdi>
      </p>
    </div>
    <div class="row">
      <FileButton compact label="Verify another" onFile={(file) => shelf.verifyFile(file)} />
      <ExportButton
        {reader}
        fileName="chain-{fingerprint.slice(0, 8)}"
        onProblem={(found) => (problem = found)}
      />
      <ConfirmButton verb="Remove" question="Remove this chain?" onConfirm={remove}>
        This deletes the copy in this browser. The file that it came from is not touched.
      </ConfirmButton>
    </div>
  </div>
  {#if problem}<ProblemNotice title="That did not work" {problem} />{/if}
  {#key href}
    <ChainView chain={{ reader, href, isFromArchive: true }} {section} />
  {/key}
  <SandboxCard {sandbox} />
{:else if shelf.entries}
  <h1>This chain is not stored here</h1>
  <p class="muted">
    A chain stays in the browser that verified it. <a href={HOME_HREF}>Verify its archive</a> to see it here.
  </p>
{/if}
