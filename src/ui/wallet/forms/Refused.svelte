<script lang="ts">
  import ProblemNotice from '../../parts/ProblemNotice.svelte';
  import type { Task } from './task.svelte.ts';

  const { task }: { task: Task } = $props();
</script>

{#if task.problem}<ProblemNotice title="That did not work" problem={task.problem} />{/if}
