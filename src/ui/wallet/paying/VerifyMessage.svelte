<script lang="ts">
  import type { VerifiedMessage } from '../../../wallet/index.ts';
  import FileButton from '../../parts/FileButton.svelte';
  import Notice from '../../parts/Notice.svelte';
  import Party from '../account/Party.svelte';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import Refused from '../forms/Refused.svelte';
  import { Task } from '../forms/task.svelte.ts';
  import type { Wallet } from '../wallet.svelte.ts';

  const { wallet }: { wallet: Wallet } = $props();

  const opening = new Task();
  let pasted = $state('');
  let verified = $state.raw<VerifiedMessage | null>(null);

  async function verify(input: string | File): Promise<void> {
    const { controls, hrp } = wallet;
    [verified, opening.problem] = [null, null];
    verified = await controls.verifyMessage(
      typeof input === 'string' ? input : await controls.readFile(input),
      hrp,
    );
  }
</script>

<section class="card stack" aria-label="Verify a message">
  <h2>Verify a message</h2>
  <Form verb="Verify" isPrimary={false} onSubmit={() => verify(pasted)}>
    <Field
      label="Signed message"
      rows={2}
      bind:value={() => pasted, (text) => ([pasted, verified] = [text, null])}
    />
    {#snippet others()}
      <FileButton
        label="Open a file"
        testId="message-input"
        onFile={(file) => opening.run(() => verify(file))}
      />
    {/snippet}
  </Form>
  <Refused task={opening} />
  {#if verified}
    <Notice tone="info" title="The signature is valid">
      <dl class="facts">
        <dt>By</dt>
        <dd><Party {wallet} address={verified.address} isWhole /></dd>
        <dt>Text</dt>
        <dd class="text"><bdi>{verified.message.text}</bdi></dd>
      </dl>
    </Notice>
  {/if}
</section>

<style>
  .text {
    white-space: pre-wrap;
  }
</style>
