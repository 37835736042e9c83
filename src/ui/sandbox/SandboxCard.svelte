<!-- The way into the sandbox: one click with the defaults, or back to the one that exists. -->
<script lang="ts">
  import { SANDBOX_UNITS } from '../../node/index.ts';
  import type { LabelPreference } from '../../platform/browser/index.ts';
  import { counted } from '../format.ts';
  import ActionCard from '../parts/ActionCard.svelte';
  import Icon from '../parts/Icon.svelte';
  import { SANDBOX_HREF } from '../routes.ts';
  import LabelField from '../smeshing/LabelField.svelte';
  import SizeField from '../smeshing/SizeField.svelte';
  import { go } from '../state/location.ts';
  import type { SandboxState } from '../state/sandbox.svelte.ts';

  const { sandbox }: { sandbox: SandboxState } = $props();

  let units = $state<number>(SANDBOX_UNITS.default);
  let labels = $state<LabelPreference>('auto');
  const { phase, status } = $derived(sandbox.view);
  const isNew = $derived(phase === 'absent' || phase === 'unknown');

  function enter(): void {
    if (isNew) void sandbox.ask((controls) => controls.start({ units }, labels));
    go(SANDBOX_HREF);
  }
</script>

<ActionCard icon="spark" tone="gold" title="Smesh in a sandbox">
  <p class="muted">
    Run a private network in this tab, give it a few kilobytes of space, and earn its play money. The first
    reward usually comes within a minute.
  </p>
  <div class="row">
    <button class="button primary" data-testid="sandbox-start" onclick={enter}>
      {isNew ? 'Start the sandbox' : 'Open your sandbox'}
      <Icon name="arrow" />
    </button>
  </div>
  {#if isNew}
    <details>
      <summary>Options</summary>
      <div class="halves">
        <SizeField {...SANDBOX_UNITS} bind:units />
        <LabelField value={labels} onChange={(choice) => (labels = choice)} />
      </div>
    </details>
  {:else if status}
    <p class="small muted">
      Yours is at layer {status.layer}, and has paid you {counted(status.rewards.length, 'reward')}.
    </p>
  {/if}
</ActionCard>

<style>
  details {
    margin-top: -0.2rem;
  }
</style>
