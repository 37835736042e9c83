<!-- Anything that changes how far the figures of a network can be relied on. -->
<script lang="ts">
  import Notice from '../parts/Notice.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { describeClock } from './marks.ts';
  import type { NetworkState } from './networks.svelte.ts';

  /** A clock that is off by this much of a layer starts to miss hare's rounds. */
  const HARMFUL_SHARE_OF_LAYER = 1 / 12;

  const { network }: { network: NetworkState } = $props();
  const { problem, status, clockOffset } = $derived(network.view);
  const isClockOff = $derived(
    Math.abs(clockOffset?.offsetMs ?? 0) > Math.max(1000, network.outline.layerMs * HARMFUL_SHARE_OF_LAYER),
  );
</script>

{#if problem}
  <ProblemNotice title="The node has stopped" {problem}>
    <p>
      What it stored is kept.
      <button class="link" onclick={() => network.ask((controls) => controls.restart())}>
        Start it again
      </button>
    </p>
  </ProblemNotice>
{:else if status?.phase === 'offline'}
  <Notice tone="warning" title="Offline: these figures may be stale">
    <p>
      No peer answers, so this is what was stored. If the host uses a self-made certificate, open the host's
      own address once and accept it.
    </p>
  </Notice>
{/if}
{#if isClockOff}
  <Notice tone="warning" title="Your clock is {describeClock(clockOffset)}">
    <p>
      {#if !clockOffset?.confirmed}So few peers may be wrong themselves.{/if}
      A smesher whose clock is off misses its turns. Have this device set its time automatically.
    </p>
  </Notice>
{/if}
{#if network.refusal}<ProblemNotice title="That did not work" problem={network.refusal} />{/if}
