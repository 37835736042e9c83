<!-- The visitor's space: its size, and what makes its labels. -->
<script lang="ts">
  import { SANDBOX_UNITS } from '../../node/index.ts';
  import LabelField from '../smeshing/LabelField.svelte';
  import LabelTimings from '../smeshing/LabelTimings.svelte';
  import SizeField from '../smeshing/SizeField.svelte';
  import type { SandboxState } from '../state/sandbox.svelte.ts';

  interface Props {
    sandbox: SandboxState;
    heldUnits: number;
    canControl: boolean;
  }

  const { sandbox, heldUnits, canControl }: Props = $props();
  const { labelPreference, labelTrial } = $derived(sandbox.view);
  let askedUnits = $state<number>(SANDBOX_UNITS.min);
  const units = $derived(Math.max(askedUnits, heldUnits));
</script>

<section class="card stack" aria-label="Options">
  <h2>Options</h2>
  <fieldset class="halves" disabled={!canControl}>
    <div class="stack tight">
      <SizeField
        {...SANDBOX_UNITS}
        min={heldUnits}
        bind:units={() => units, (value) => (askedUnits = value)}
      />
      <p class="small muted">More space earns a larger share, starting with a later ATX. It can only grow.</p>
      <div class="row">
        <button
          class="button compact"
          disabled={units === heldUnits}
          onclick={() => sandbox.ask((controls) => controls.resize(units))}
        >
          Grow to this size
        </button>
      </div>
    </div>
    <div class="stack tight">
      <LabelField
        value={labelPreference}
        onChange={(choice) => sandbox.ask((controls) => controls.preferLabels(choice))}
      />
      <LabelTimings trial={labelTrial} />
    </div>
  </fieldset>
</section>

<style>
  fieldset {
    min-width: 0;
    margin: 0;
    padding: 0;
    border: 0;
    column-gap: calc(var(--gap) + 2 * var(--pad));
  }

  .tight {
    gap: 0.625rem;
  }
</style>
