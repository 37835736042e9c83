<script lang="ts">
  import type { LabelTrial } from '../../platform/browser/index.ts';
  import { count } from '../format.ts';

  const { trial }: { trial: LabelTrial | null } = $props();
</script>

{#if trial}
  <dl class="facts small" data-testid="label-timings">
    {#each trial.timings as { name, labelsPerSecond, problem } (name)}
      <dt>{name === 'gpu' ? 'WebGPU' : 'CPU (WASM SIMD)'}</dt>
      <dd>
        {labelsPerSecond === null ? `Not available: ${problem}` : `${count(labelsPerSecond)} labels a second`}
        {#if name === trial.chosen}<span class="badge good">in use</span>{/if}
      </dd>
    {/each}
  </dl>
{/if}
<p class="small muted">
  Automatic takes the faster. What a GPU makes is spot-checked on the CPU. A change applies to new labels.
</p>
