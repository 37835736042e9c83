<script lang="ts">
  import type { VerifyUpdate } from '../../platform/browser/index.ts';
  import { namedCounts } from '../chain/check-counts.ts';
  import { count } from '../format.ts';
  import ActionCard from '../parts/ActionCard.svelte';
  import Figures from '../parts/Figures.svelte';
  import Meter from '../parts/Meter.svelte';

  const PHASES: Record<VerifyUpdate['phase'], string> = {
    waiting: 'Waiting for another tab to finish verifying',
    reading: 'Checking each object',
    proofs: 'Finishing the proofs of space',
    deciding: 'Counting votes and executing',
    storing: 'Saving in this browser',
  };

  const { name, update, onCancel }: { name: string; update: VerifyUpdate | null; onCancel: () => void } =
    $props();

  const progress = $derived(update?.phase === 'waiting' ? null : update);
  const fraction = $derived(progress?.fraction ?? null);
</script>

<ActionCard icon="shield" tone="good" title="Verifying">
  <div class="stack tight">
    <div class="row apart">
      <strong role="status">{update ? PHASES[update.phase] : 'Opening the archive'}</strong>
      {#if fraction !== null}<span>{Math.floor(fraction * 100)}%</span>{/if}
    </div>
    <Meter label="Verification" {fraction} />
    <p class="small muted"><bdi>{name}</bdi>{progress?.line ? `, line ${count(progress.line)}` : ''}</p>
  </div>
  <Figures figures={namedCounts(progress?.checked ?? null)} />
  <div class="row">
    <!-- It takes the focus from the button that it replaces. -->
    <button
      class="button"
      disabled={update?.phase === 'storing'}
      onclick={onCancel}
      {@attach (button) => button.focus()}
    >
      Cancel
    </button>
  </div>
</ActionCard>
