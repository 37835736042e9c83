<script lang="ts">
  import { duration } from '../format.ts';
  import Meter from '../parts/Meter.svelte';
  import { nextStep, type Progress, STEP_WORDS, whyNoReward } from '../smeshing/steps.ts';

  interface Props {
    status: Progress;
    isStopped?: boolean;
    hasWeight?: boolean;
  }

  const { status, isStopped = false, hasWeight = true }: Props = $props();
  const { nowMs } = $derived(status);

  const step = $derived(nextStep(status.timeline));
  const reason = $derived(whyNoReward(status));
  const hasBegun = $derived(step?.state === 'running');
  const dueMs = $derived((hasBegun ? step?.endMs : step?.startMs) ?? nowMs);

  const headline = $derived.by(() => {
    if (step) return STEP_WORDS[step.kind][hasBegun ? 'running' : 'planned'];
    return status.timeline.length === 0 ? 'Find the fastest way to make labels' : 'Wait for the next epoch';
  });

  const fraction = $derived.by(() => {
    if (!step || !hasBegun) return 0;
    if (step.fraction !== null) return step.fraction;
    if (step.endMs === null || step.endMs <= step.startMs) return isStopped ? 0 : null;
    return Math.min(1, (nowMs - step.startMs) / (step.endMs - step.startMs));
  });
</script>

<section class="card stack" aria-label="Next step">
  <div class="row apart">
    <h2 class="caption">{hasBegun ? 'Now' : 'Next'}</h2>
    {#if isStopped}
      <span class="badge gold">the clock is stopped</span>
    {:else if dueMs > nowMs}
      <span class="badge">
        {hasBegun ? `${duration(dueMs - nowMs)} left` : `in ${duration(dueMs - nowMs)}`}
      </span>
    {/if}
  </div>
  <p class="step">
    {headline}
  </p>
  <Meter label="This step" {fraction} />
  <p class="small muted">{step?.detail}</p>
  <p class="small" role="status">
    {#if reason}
      <strong>Why no reward yet?</strong> {reason}
    {:else if isStopped}
      <strong>Nothing is lost.</strong> The whole network waits until you resume it.
    {:else if !hasWeight}
      <strong>No rewards in this epoch.</strong> You have no activation for it. The timeline shows what was missed.
    {:else}
      <strong>You are smeshing.</strong> Keep this tab open, and each layer that you propose for pays you.
    {/if}
  </p>
</section>

<style>
  section {
    gap: 0.625rem;
  }

  .row {
    min-height: 1.5rem;
  }

  .step {
    font-size: 1.3125rem;
    font-weight: 650;
    line-height: 1.25;
    letter-spacing: -0.01em;
  }

  /* Room for the longest reason, so that the page below holds still. */
  [role='status'] {
    min-height: 3em;
  }
</style>
