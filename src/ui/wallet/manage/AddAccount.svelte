<script lang="ts">
  import type { WalletView } from '../../../wallet/index.ts';
  import Choice from '../forms/Choice.svelte';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import { readPayee } from '../typed.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import { EMPTY_FIELDS, type Kind, KINDS, specOf } from './account-form.ts';

  const { wallet, view }: { wallet: Wallet; view: WalletView } = $props();

  const kinds = $derived(KINDS.filter(([kind]) => kind !== 'next' || view.hasPhrase));
  let chosenKind = $state<Kind | null>(null);
  let typed = $state({ ...EMPTY_FIELDS });
  const kind = $derived(chosenKind ?? kinds[0][0]);

  async function add(): Promise<void> {
    const { hrp } = wallet;
    const address = kind === 'vault' ? readPayee(typed.address, view.accounts, hrp) : typed.address;
    await wallet.change<unknown>((controls) => {
      if (kind === 'watch') return controls.watch(typed.name, address, hrp);
      return controls.addAccount(
        typed.name,
        hrp,
        kind === 'next' ? undefined : specOf(kind, { ...typed, address }),
      );
    });
    typed = { ...EMPTY_FIELDS };
  }
</script>

<section class="card stack" aria-label="Add an account">
  <h2>Add an account</h2>
  <Form verb="Add the account" done="Added" onSubmit={add}>
    <Choice label="Kind" options={kinds} bind:value={() => kind, (next) => (chosenKind = next)} />
    <Field label="Name" bind:value={typed.name} />
    {#if kind === 'watch'}
      <Field label="Address" bind:value={typed.address} />
    {:else if kind === 'wallet'}
      <Field label="Public key" bind:value={typed.keys}>
        You prepare payments here, and the device that has the key signs them as files.
      </Field>
    {:else if kind === 'multisig' || kind === 'vesting'}
      <Field label="Public keys" rows={4} bind:value={typed.keys}>
        One a line. Every holder must list the same keys in the same order, or the address differs. Yours are
        under “Your public keys”.
      </Field>
      <Field label="Signatures needed" inputmode="numeric" bind:value={typed.required} />
    {:else if kind === 'vault'}
      <Field label="Owner" bind:value={typed.address}>
        The name or address of a vesting account. No other kind can drain a vault.
      </Field>
      <Field label="Total in SMH" inputmode="decimal" bind:value={typed.total} />
      <Field label="Initial unlock in SMH" inputmode="decimal" bind:value={typed.initialUnlock}>
        It is part of the address, and unlocks nothing early.
      </Field>
      <Field label="First layer" inputmode="numeric" bind:value={typed.startLayer} />
      <Field label="Last layer" inputmode="numeric" bind:value={typed.endLayer} />
    {/if}
  </Form>
</section>
