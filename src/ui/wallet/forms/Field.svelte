<!-- A labelled field. What is wrong with it shows once the visitor has left it. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { HTMLInputAttributes } from 'svelte/elements';

  interface Props extends Pick<HTMLInputAttributes, 'autocomplete' | 'inputmode' | 'list' | 'maxlength'> {
    label: string;
    value: string;
    type?: 'text' | 'password';
    /** Makes it a text area. */
    rows?: number;
    isOptional?: boolean;
    fault?: string;
    /** Beside the field. */
    aside?: Snippet;
    /** The hint under it. */
    children?: Snippet;
  }

  let {
    label,
    value = $bindable(),
    type = 'text',
    rows,
    isOptional = false,
    fault,
    aside,
    children,
    ...rest
  }: Props = $props();
  const id = $props.id();
  let isEditing = $state(false);
  const isFaulty = $derived(fault !== undefined && value !== '' && !isEditing);
  // A spelling checker may send what is typed to a server.
  const shared = $derived({
    id,
    required: !isOptional,
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: false,
    'aria-invalid': isFaulty,
    'aria-describedby': `${id}-hint`,
    oninput: () => (isEditing = true),
    onblur: () => (isEditing = false),
  } as const);
</script>

<div class="field">
  <label for={id}>{label}</label>
  <div class="control">
    {#if rows}
      <textarea {...shared} {rows} bind:value></textarea>
    {:else}
      <input {...shared} {...rest} {type} bind:value />
    {/if}
    {@render aside?.()}
  </div>
  <p id="{id}-hint" class="small muted" class:fault={isFaulty}>
    {#if isFaulty}{fault}{:else}{@render children?.()}{/if}
  </p>
</div>

<style>
  .control {
    display: flex;
    gap: 0.5rem;
  }

  .fault {
    color: var(--danger);
  }
</style>
