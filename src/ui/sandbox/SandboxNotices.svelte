<!-- Anything that keeps the sandbox from running in this tab. -->
<script lang="ts">
  import Notice from '../parts/Notice.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import type { SandboxState } from '../state/sandbox.svelte.ts';

  const { sandbox }: { sandbox: SandboxState } = $props();
  const { isElsewhere, problem } = $derived(sandbox.view);
</script>

{#if isElsewhere}
  <Notice tone="info" title="The sandbox is open in another tab">
    <p>
      Only one tab may sign for your smesher. You can watch from here, and this tab takes over when that one
      closes.
    </p>
  </Notice>
{:else if problem}
  <ProblemNotice title="The sandbox has stopped" {problem}>
    <p>What it stored is kept. Resume it, or erase it to start afresh.</p>
  </ProblemNotice>
{/if}
{#if sandbox.refusal}<ProblemNotice title="That did not work" problem={sandbox.refusal} />{/if}
