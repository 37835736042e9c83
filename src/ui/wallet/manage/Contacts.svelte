<script lang="ts">
  import type { WalletView } from '../../../wallet/index.ts';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import type { Wallet } from '../wallet.svelte.ts';
  import Entry from './Entry.svelte';

  const { wallet, view }: { wallet: Wallet; view: WalletView } = $props();
  let typed = $state({ name: '', address: '' });

  const save = (name: string, address: string): Promise<void> =>
    wallet.change((controls) => controls.saveContact(name, address, wallet.hrp));

  async function add(): Promise<void> {
    await save(typed.name, typed.address);
    typed = { name: '', address: '' };
  }
</script>

<div class="halves uneven">
  <section class="card stack" aria-label="Contacts">
    <h2>Contacts</h2>
    {#if view.contacts.length === 0}
      <p class="muted">None yet. You can pay a contact by name, and your history shows the name.</p>
    {:else}
      <ul class="plain-list entries">
        {#each view.contacts as { name, address } (address)}
          <Entry
            {name}
            {address}
            consequence="Your history will show the address in place of the name."
            onRename={(next) => save(next, address)}
            onRemove={() => wallet.change((controls) => controls.removeContact(address, wallet.hrp))}
          />
        {/each}
      </ul>
    {/if}
  </section>
  <section class="card stack" aria-label="Add a contact">
    <h2>Add a contact</h2>
    <Form verb="Add the contact" done="Added" onSubmit={add}>
      <Field label="Name" bind:value={typed.name} />
      <Field label="Address" bind:value={typed.address}>It starts with “{wallet.hrp}1”.</Field>
    </Form>
  </section>
</div>
