<!-- Starts, grows and stops the visitor's smesher. -->
<script lang="ts">
  import type { SmesherStatus } from '../../node/index.ts';
  import { count, duration, sentence } from '../format.ts';
  import ActionCard from '../parts/ActionCard.svelte';
  import Icon from '../parts/Icon.svelte';
  import Id from '../parts/Id.svelte';
  import Notice from '../parts/Notice.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import LabelField from '../smeshing/LabelField.svelte';
  import LabelTimings from '../smeshing/LabelTimings.svelte';
  import SizeField from '../smeshing/SizeField.svelte';
  import { Attempt } from '../state/attempt.svelte.ts';
  import type { NetworkState } from './networks.svelte.ts';

  /** More would make one step of the slider finer than a pixel. */
  const SLIDER_STEPS = 255;

  const { network, smesher }: { network: NetworkState; smesher: SmesherStatus | null } = $props();
  const { controls, outline, view } = $derived(network);
  const isRunning = $derived(smesher?.state === 'running');
  const min = $derived(smesher?.units ?? outline.units.min);
  const max = $derived(Math.min(outline.units.max, min + SLIDER_STEPS));

  let askedUnits = $state(0);
  const attempt = new Attempt();
  const { problem } = $derived(attempt);
  const units = $derived(Math.max(askedUnits, min));
</script>

<ActionCard icon="spark" tone="gold" title={smesher ? 'Your smesher' : 'Smesh here'}>
  {#if smesher}
    <p class="small muted">
      Identity <Id value={smesher.id} /> · <span data-testid="smesher-state">{smesher.state}</span> ·
      {smesher.weight === '0' ? 'no weight' : `weight ${count(smesher.weight)}`} in this epoch
    </p>
  {:else}
    <p class="muted">
      Give this network some disk space and earn its rewards. The first comes after two to three epochs of
      {duration(outline.layerMs * outline.layersPerEpoch)} each, and a tab must stay open all along.
    </p>
  {/if}
  {#if smesher?.state === 'disqualified'}
    <Notice tone="error" title="This identity is disqualified">
      <p>The network holds proof that it signed two conflicting messages, so it earns nothing any more.</p>
    </Notice>
  {:else if !outline.contacts.some(({ role }) => role === 'poet')}
    <p>Smeshing needs a PoET, and this network's file names none.</p>
  {:else}
    {#if smesher?.failure}
      <Notice tone="error" title="Smeshing has stopped"><p>{sentence(smesher.failure)}</p></Notice>
    {/if}
    <div class="halves">
      <div class="stack tight">
        <SizeField {...outline.units} {min} {max} bind:units={() => units, (value) => (askedUnits = value)} />
        <p class="small muted">More space earns a larger share. It can grow later, and never shrinks.</p>
      </div>
      <div class="stack tight">
        <LabelField
          value={view.labelPreference}
          onChange={(choice) => attempt.run(() => controls.preferLabels(choice))}
        />
        <LabelTimings trial={view.labelTrial} />
      </div>
    </div>
    <div class="row">
      <button
        class="button"
        class:primary={!isRunning}
        onclick={() =>
          attempt.run(() => (isRunning ? controls.stopSmeshing() : controls.startSmeshing(units)))}
      >
        <Icon name={isRunning ? 'pause' : 'play'} />
        {isRunning ? 'Stop smeshing' : 'Start smeshing'}
      </button>
      {#if isRunning}
        <button
          class="button"
          disabled={units === min}
          onclick={() => attempt.run(() => controls.startSmeshing(units))}
        >
          Grow to this size
        </button>
        <p class="small muted">Stopping keeps your key and labels, and misses your turns.</p>
      {/if}
    </div>
  {/if}
  {#if problem}<ProblemNotice title="That did not work" {problem} />{/if}
</ActionCard>

<style>
  .halves {
    column-gap: calc(var(--gap) + 2 * var(--pad));
  }
</style>
