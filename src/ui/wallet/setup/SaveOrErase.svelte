<!-- The two things that need no password: saving the encrypted file, and deleting it. -->
<script lang="ts">
  import { download } from '../../download.ts';
  import ConfirmButton from '../../parts/ConfirmButton.svelte';
  import Icon from '../../parts/Icon.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import type { Wallet } from '../wallet.svelte.ts';

  const { wallet }: { wallet: Wallet } = $props();
  const task = new Task();

  async function save(): Promise<void> {
    download(new Blob([(await wallet.controls.exportFile()).slice()]), 'meshlight-wallet.json');
  }
</script>

<div class="row">
  <button class="button compact" onclick={() => task.run(save)}>
    <Icon name="download" /> Save the wallet file
  </button>
  <ConfirmButton
    verb="Erase"
    question="Erase the wallet from this browser?"
    onConfirm={() => task.run(() => wallet.change((controls) => controls.erase()))}
  >
    This deletes its keys for good. Without the recovery phrase, or a wallet file and its password, the money
    is lost.
  </ConfirmButton>
</div>
<Refused {task} />
