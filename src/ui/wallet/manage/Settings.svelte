<script lang="ts">
  import type { WalletView } from '../../../wallet/index.ts';
  import { download } from '../../download.ts';
  import Form from '../forms/Form.svelte';
  import NewPassword from '../forms/NewPassword.svelte';
  import PasswordField from '../forms/PasswordField.svelte';
  import Persistence from '../setup/Persistence.svelte';
  import Phrase from '../setup/Phrase.svelte';
  import SaveOrErase from '../setup/SaveOrErase.svelte';
  import { demandSame } from '../typed.ts';
  import type { Wallet } from '../wallet.svelte.ts';

  const EMPTY = { forPhrase: '', forExport: '', current: '', password: '', again: '' };

  const { wallet, view }: { wallet: Wallet; view: WalletView } = $props();
  let typed = $state({ ...EMPTY });
  let words = $state.raw<readonly string[] | null>(null);

  /** No password stays in a field once it has worked. */
  const clearing = (job: () => Promise<unknown>) => async (): Promise<void> => {
    await job();
    typed = { ...EMPTY };
  };

  const reveal = clearing(async () => (words = await wallet.controls.revealPhrase(typed.forPhrase)));

  const exportForSmappLite = clearing(async () => {
    const file = await wallet.controls.exportForSmappLite(typed.forExport, wallet.hrp);
    download(new Blob([file.slice()]), 'smapp-lite-wallet.json');
  });

  const changePassword = clearing(() => {
    demandSame(typed.password, typed.again);
    return wallet.change((controls) => controls.changePassword(typed.current, typed.password));
  });
</script>

<div class="halves uneven">
  <div class="stack">
    <section class="card stack" aria-label="Wallet file">
      <h2>Wallet file</h2>
      <p class="muted">It holds the keys, accounts and contacts, encrypted under your password.</p>
      <Persistence />
      <SaveOrErase {wallet} />
      <details>
        <summary>Export for smapp-lite</summary>
        <Form
          verb="Export"
          done="Saved, under the same password"
          isPrimary={false}
          onSubmit={exportForSmappLite}
        >
          <PasswordField bind:value={typed.forExport} />
        </Form>
      </details>
    </section>
    {#if view.hasPhrase}
      <section class="card stack" aria-label="Your phrase">
        <h2>Recovery phrase</h2>
        <p class="muted">Whoever reads it can spend your money.</p>
        {#if words}
          <Phrase {words} />
          <div class="row">
            <button class="button" onclick={() => (words = null)}>Hide the phrase</button>
          </div>
        {:else}
          <Form verb="Show the phrase" isPrimary={false} onSubmit={reveal}>
            <PasswordField bind:value={typed.forPhrase} />
          </Form>
        {/if}
      </section>
    {/if}
  </div>
  <section class="card stack" aria-label="Change the password">
    <h2>Change the password</h2>
    <p class="muted">
      The wallet locks after 5 minutes without use. Files that you saved earlier keep their old password.
    </p>
    <Form verb="Change the password" done="Changed" isPrimary={false} onSubmit={changePassword}>
      <PasswordField label="Current password" bind:value={typed.current} />
      <NewPassword bind:password={typed.password} bind:again={typed.again} />
    </Form>
  </section>
</div>
