<script lang="ts">
  import { MeshlightError } from '../../../node/index.ts';
  import type { WalletControls } from '../../../platform/browser/index.ts';
  import FileButton from '../../parts/FileButton.svelte';
  import { walletHref } from '../../routes.ts';
  import { go } from '../../state/location.ts';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import NewPassword from '../forms/NewPassword.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import { demandSame } from '../typed.ts';
  import type { Wallet } from '../wallet.svelte.ts';

  const WORDS = {
    create: ['Create a wallet', 'Create'],
    restore: ['Restore from a phrase', 'Restore'],
    import: ['Import a file', 'Import'],
  };

  const { wallet, way }: { wallet: Wallet; way: keyof typeof WORDS } = $props();
  const [title, verb] = $derived(WORDS[way]);
  const typed = $state({ name: 'My wallet', phrase: '', filePassword: '', password: '', again: '' });
  const choosing = new Task();
  let file = $state.raw<{ name: string; bytes: Uint8Array } | null>(null);

  async function choose(chosen: File): Promise<void> {
    file = null;
    const bytes = await wallet.controls.readFile(chosen);
    await wallet.controls.checkWalletFile(bytes);
    file = { name: chosen.name, bytes };
  }

  async function make(controls: WalletControls): Promise<void> {
    const { name, password, phrase, filePassword } = typed;
    if (way === 'create') return controls.create({ name, password });
    if (way === 'restore') return controls.restore({ name, password }, phrase);
    if (!file) throw new MeshlightError('import.no-file', 'choose a wallet file first');
    wallet.skipped = await controls.importFile(file.bytes, filePassword, password);
  }

  async function submit(): Promise<void> {
    demandSame(typed.password, typed.again);
    await wallet.enterWith(typed.password, make);
    go(walletHref('overview'));
  }
</script>

<section class="card stack narrow" aria-label={title}>
  <h2>{title}</h2>
  <Form {verb} onSubmit={submit}>
    {#if way === 'import'}
      <div class="row">
        <FileButton
          label="Choose a wallet file"
          testId="wallet-input"
          onFile={(chosen) => choosing.run(() => choose(chosen))}
        />
        <bdi class="small muted">{file?.name ?? 'From Smapp, smcli, smapp-lite or Meshlight'}</bdi>
      </div>
      <Refused task={choosing} />
      <Field label="The file's password" type="password" isOptional bind:value={typed.filePassword}>
        Leave it empty if the file has none.
      </Field>
    {:else}
      <Field label="Wallet name" bind:value={typed.name} />
    {/if}
    {#if way === 'restore'}
      <Field label="Recovery phrase" rows={4} bind:value={typed.phrase}>
        Usually 12 or 24 words; numbering and capitals do no harm. The first account comes back at once, and
        adding accounts brings back the others in order.
      </Field>
    {/if}
    <NewPassword bind:password={typed.password} bind:again={typed.again} />
    {#snippet others()}<a class="button" href={walletHref('overview')}>Back</a>{/snippet}
  </Form>
</section>
