<!-- A button for something that cannot be undone. It asks first. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    verb: string;
    question: string;
    onConfirm: () => void;
    children: Snippet;
  }

  const { verb, question, onConfirm, children }: Props = $props();
  const titleId = $props.id();
  let dialog: HTMLDialogElement;
</script>

<button class="button compact danger" onclick={() => dialog.showModal()}>{verb}…</button>

<dialog bind:this={dialog} class="card" aria-labelledby={titleId}>
  <form method="dialog" class="stack">
    <h2 id={titleId}>{question}</h2>
    <p class="muted">{@render children()}</p>
    <div class="row">
      <button class="button">Keep it</button>
      <button class="button danger" onclick={onConfirm}>{verb}</button>
    </div>
  </form>
</dialog>

<style>
  dialog {
    width: min(28rem, 100vw - 2rem);
    color: inherit;
  }

  dialog::backdrop {
    background: rgb(5 12 14 / 60%);
  }

  .row {
    justify-content: end;
  }
</style>
