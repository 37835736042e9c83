<script lang="ts">
  import { untrack } from 'svelte';
  import type { TxFile, TxFileInput } from '../../../wallet/index.ts';
  import { readHrp } from '../../../wallet/input.ts';
  import FileButton from '../../parts/FileButton.svelte';
  import { walletHref } from '../../routes.ts';
  import { Answer } from '../../state/answer.svelte.ts';
  import { go } from '../../state/location.ts';
  import NetworkChoice from '../account/NetworkChoice.svelte';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import { reading, readGenesisId } from '../typed.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import FileDesk from './FileDesk.svelte';

  const { wallet }: { wallet: Wallet } = $props();

  const opening = new Task();
  const identity = new Answer(() => wallet.identity());
  let typedHrp = $state(untrack(() => wallet.offline.hrp));
  let pasted = $state('');
  let file = $state.raw<TxFile | null>(null);

  function setHrp(text: string): void {
    typedHrp = text;
    wallet.offline.hrp = reading(() => readHrp(text)).value ?? wallet.offline.hrp;
  }

  async function open(input: TxFileInput): Promise<void> {
    file = await wallet.controls.inspectFiles([input], await wallet.identity());
    pasted = '';
  }

  function showAccount(address: string): void {
    wallet.chosenAddress = address;
    go(walletHref('overview'));
  }
</script>

<section class="card stack" aria-label="Transaction file">
  <h2>Sign or send a transaction file</h2>
  {#if file}
    {@const { from } = file}
    <p class="small muted">
      For {#if wallet.chain}<bdi>{wallet.chain.name}</bdi>,{/if} genesis id
      <code>{identity.value?.genesisId}</code>
    </p>
    <FileDesk {wallet} first={file} onSent={() => showAccount(from)} />
    <p><button class="link small" onclick={() => (file = null)}>Open another</button></p>
  {:else}
    <p class="muted">
      For accounts with several keys, and for keys that stay offline. A file names no network, so choose the
      one that it is for.
    </p>
    <NetworkChoice {wallet} />
    {#if wallet.chain}
      <details>
        <summary>What a device with no network needs</summary>
        <dl class="facts small">
          <dt>Genesis id</dt>
          <dd><code class="whole">{identity.value?.genesisId}</code></dd>
          <dt>Address prefix</dt>
          <dd><code>{wallet.hrp}</code></dd>
        </dl>
      </details>
    {:else}
      <Field
        label="Genesis id"
        fault={reading(() => readGenesisId(wallet.offline.genesisId)).fault}
        bind:value={wallet.offline.genesisId}
      >
        A signature holds only where this id does. This page shows it on a device that has the network.
      </Field>
      <Field
        label="Address prefix"
        fault={reading(() => readHrp(typedHrp)).fault}
        bind:value={() => typedHrp, setHrp}
      />
    {/if}
    <div class="row">
      <FileButton
        label="Open a transaction file"
        testId="transaction-input"
        onFile={(chosen) => opening.run(async () => open(await wallet.controls.readFile(chosen)))}
      />
    </div>
    <Refused task={opening} />
    <details>
      <summary>Paste it instead</summary>
      <Form verb="Open" isPrimary={false} onSubmit={() => open(pasted)}>
        <Field label="Transaction in hex" rows={3} bind:value={pasted} />
      </Form>
    </details>
  {/if}
</section>
