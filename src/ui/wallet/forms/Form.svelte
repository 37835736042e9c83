<!-- Fields, their button, and the reason if it is refused. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import Refused from './Refused.svelte';
  import { Task } from './task.svelte.ts';

  interface Props {
    verb: string;
    /** Shown once it has worked, until the next edit. */
    done?: string;
    isPrimary?: boolean;
    onSubmit: () => unknown;
    children?: Snippet;
    /** Beside the button. */
    others?: Snippet;
  }

  const { verb, done = '', isPrimary = true, onSubmit, children, others }: Props = $props();
  const task = new Task();
  let isDone = $state(false);

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    void task.run(async () => {
      isDone = false;
      await onSubmit();
      isDone = true;
    });
  }
</script>

<form class="stack" onsubmit={submit} oninput={() => ([isDone, task.problem] = [false, null])}>
  {@render children?.()}
  <Refused {task} />
  <div class="row">
    <button class="button" class:primary={isPrimary} aria-disabled={task.isBusy}>{verb}</button>
    {@render others?.()}
    <span class="small muted" role="status">{task.isBusy ? 'Working…' : isDone ? done : ''}</span>
  </div>
</form>

<style>
  form {
    gap: 1rem;
  }

  span:empty {
    position: absolute;
  }
</style>
