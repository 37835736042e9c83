<!-- One transaction whose signatures travel by file: sign it, merge the others' files, save it or send it. -->
<script lang="ts">
  import type { TxFile, TxFileInput } from '../../../wallet/index.ts';
  import { download } from '../../download.ts';
  import Amount from '../../parts/Amount.svelte';
  import FileButton from '../../parts/FileButton.svelte';
  import Icon from '../../parts/Icon.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import CallFacts from './CallFacts.svelte';

  const { wallet, first, onSent }: { wallet: Wallet; first: TxFile; onSent: () => void } = $props();

  const task = new Task();
  let file = $derived(first);
  let isSent = $state(false);
  const isComplete = $derived(file.id !== null);
  const canSign = $derived(
    wallet.view?.keys.some(
      ({ publicKey, source }) => source !== 'hardware' && file.unsignedBy.includes(publicKey),
    ),
  );

  async function update(method: 'signFiles' | 'inspectFiles', ...more: TxFileInput[]): Promise<void> {
    file = await wallet.controls[method]([file.text, ...more], await wallet.identity());
  }

  async function send(): Promise<void> {
    await wallet.change((controls) => controls.sendFiles(wallet.fingerprint, [file.text]));
    isSent = true;
    onSent();
  }
</script>

<dl class="facts">
  <CallFacts {wallet} tx={file} />
  <dt>Fee</dt>
  <dd><Amount smidge={file.fee} /></dd>
  <dt>Nonce</dt>
  <dd>{file.nonce}</dd>
  <dt>Signed</dt>
  <dd>
    <span class="badge {isComplete ? 'good' : 'gold'}" role="status">
      {isSent ? 'and sent' : `${file.signedBy.length} of ${file.required}`}
    </span>
  </dd>
</dl>
<Refused {task} />
{#if !isSent}
  <div class="row">
    {#if isComplete && wallet.chain}
      <button class="button compact primary" onclick={() => task.run(send)}>Send</button>
    {:else if !isComplete && canSign}
      <button class="button compact primary" onclick={() => task.run(() => update('signFiles'))}>Sign</button>
    {/if}
    <button class="button compact" onclick={() => download(file.text, file.fileName)}>
      <Icon name="download" /> Save the file
    </button>
    {#if !isComplete}
      <FileButton
        label="Add a signed file"
        compact
        testId="signed-input"
        onFile={(added) =>
          task.run(async () => update('inspectFiles', await wallet.controls.readFile(added)))}
      />
    {/if}
  </div>
{/if}
