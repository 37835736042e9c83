<script lang="ts">
  import ConfirmButton from '../parts/ConfirmButton.svelte';
  import ExportButton from '../parts/ExportButton.svelte';
  import Icon from '../parts/Icon.svelte';
  import Meter from '../parts/Meter.svelte';
  import { SANDBOX_CHAIN_HREF } from '../routes.ts';
  import NextStep from '../smeshing/NextStep.svelte';
  import Rewards from '../smeshing/Rewards.svelte';
  import StepLog from '../smeshing/StepLog.svelte';
  import Timeline from '../smeshing/Timeline.svelte';
  import type { SandboxState } from '../state/sandbox.svelte.ts';
  import Allocation from './Allocation.svelte';
  import BalanceCard from './BalanceCard.svelte';
  import SandboxCard from './SandboxCard.svelte';
  import SandboxNotices from './SandboxNotices.svelte';
  import SmesherShares from './SmesherShares.svelte';

  const { sandbox }: { sandbox: SandboxState } = $props();
  const { phase, status, isElsewhere } = $derived(sandbox.view);
  const isRunning = $derived(phase === 'running');
  const canControl = $derived(!isElsewhere && (isRunning || phase === 'paused' || phase === 'failed'));
</script>

<div class="row apart">
  <div class="stack tight">
    <h1>Sandbox</h1>
    <p class="muted">A private network in this tab. Its clock stops when the tab closes.</p>
  </div>
  {#if canControl}
    <div class="row">
      <button
        class="button compact"
        onclick={() => sandbox.ask((controls) => (isRunning ? controls.pause() : controls.resume()))}
      >
        <Icon name={isRunning ? 'pause' : 'play'} />
        {isRunning ? 'Pause' : 'Resume'}
      </button>
      {#if status}
        <a class="button compact" href={SANDBOX_CHAIN_HREF}>Its chain</a>
        <ExportButton
          reader={sandbox.reader}
          fileName="sandbox"
          onProblem={(problem) => (sandbox.refusal = problem)}
        />
      {/if}
      <ConfirmButton
        verb="Erase"
        question="Erase the sandbox?"
        onConfirm={() => sandbox.ask((controls) => controls.erase())}
      >
        This deletes its chain, your smesher's key, its labels and its rewards, for good. Verified chains are
        kept.
      </ConfirmButton>
    </div>
  {/if}
</div>

<SandboxNotices {sandbox} />

{#if status}
  <div class="halves">
    <BalanceCard {status} />
    <NextStep {status} isStopped={phase === 'paused' || phase === 'failed'} />
  </div>
  <section class="card stack" aria-label="Timeline">
    <Timeline {status} />
    <StepLog timeline={status.timeline} />
  </section>
  <div class="halves">
    <Rewards rewards={status.rewards} chainHref={SANDBOX_CHAIN_HREF} />
    <SmesherShares {status} />
  </div>
  <Allocation {sandbox} heldUnits={status.visitor.units} {canControl} />
{:else if phase === 'absent'}
  <SandboxCard {sandbox} />
{:else if phase !== 'failed' && !isElsewhere}
  <div class="card stack">
    <p role="status">Setting up the network…</p>
    <Meter label="Setting up" fraction={null} />
  </div>
{/if}
