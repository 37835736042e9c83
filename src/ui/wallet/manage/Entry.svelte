<!-- A named address in a list, which can be renamed and removed. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import ConfirmButton from '../../parts/ConfirmButton.svelte';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';

  interface Props {
    name: string;
    address: string;
    description?: string;
    /** What removing it means. */
    consequence: string;
    onRename: (name: string) => Promise<void>;
    onRemove: () => Promise<void>;
    /** Further buttons. */
    children?: Snippet;
  }

  const { name, address, description, consequence, onRename, onRemove, children }: Props = $props();

  const removing = new Task();
  let isRenaming = $state(false);
  let newName = $state('');

  async function rename(): Promise<void> {
    await onRename(newName);
    isRenaming = false;
  }
</script>

<li class="stack tight">
  <h3><bdi>{name}</bdi></h3>
  <p><code class="whole">{address}</code></p>
  {#if description}<p class="small muted">{description}</p>{/if}
  {#if isRenaming}
    <div {@attach (form) => form.querySelector('input')?.select()}>
      <Form verb="Save the name" onSubmit={rename}>
        <Field label="New name" bind:value={newName} />
        {#snippet others()}
          <button type="button" class="button" onclick={() => (isRenaming = false)}>Back</button>
        {/snippet}
      </Form>
    </div>
  {:else}
    <div class="row">
      {@render children?.()}
      <button class="button compact" onclick={() => ([isRenaming, newName] = [true, name])}>Rename</button>
      <ConfirmButton verb="Remove" question="Remove “{name}”?" onConfirm={() => removing.run(onRemove)}>
        {consequence}
      </ConfirmButton>
    </div>
  {/if}
  <Refused task={removing} />
</li>
