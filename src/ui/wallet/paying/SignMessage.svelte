<script lang="ts">
  import type { WalletView } from '../../../wallet/index.ts';
  import { download } from '../../download.ts';
  import Icon from '../../parts/Icon.svelte';
  import Choice from '../forms/Choice.svelte';
  import CopyButton from '../forms/CopyButton.svelte';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import { nameOfKey } from '../manage/describe-account.ts';
  import type { Wallet } from '../wallet.svelte.ts';

  const FRAMINGS = [
    ['smapp-lite', 'smapp-lite'],
    ['smapp', 'Smapp'],
  ] as const;

  const { wallet, view }: { wallet: Wallet; view: WalletView } = $props();

  const keys = $derived(view.keys.filter(({ source }) => source !== 'hardware'));
  let chosenKey = $state<string | null>(null);
  let framing = $state<(typeof FRAMINGS)[number][0]>('smapp-lite');
  let text = $state('');
  let signed = $state('');
  const key = $derived(chosenKey ?? keys[0].publicKey);

  async function sign(): Promise<void> {
    signed = await wallet.controls.signMessage(key, { framing, text });
  }
</script>

{#if keys.length > 0}
  <section class="card stack" aria-label="Sign a message" oninput={() => (signed = '')}>
    <h2>Sign a message</h2>
    <Form verb="Sign the message" isPrimary={false} onSubmit={sign}>
      <Field label="Message" rows={2} bind:value={text}>
        It proves that you hold a key, and moves no money.
      </Field>
      <div class="pair">
        <Choice
          label="Key"
          options={keys.map((each) => [each.publicKey, nameOfKey(view, each)])}
          bind:value={() => key, (next) => (chosenKey = next)}
        />
        <Choice label="Format" options={FRAMINGS} bind:value={framing} />
      </div>
    </Form>
    {#if signed}
      <code class="whole signed" data-testid="signed-message">{signed}</code>
      <div class="row">
        <button class="button" onclick={() => download(signed, 'signed-message.json')}>
          <Icon name="download" /> Save
        </button>
        <CopyButton text={signed} label="Copy" />
      </div>
    {/if}
  </section>
{/if}

<style>
  .pair {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 0.75rem;
  }

  .signed {
    padding: 0.75rem;
    border-radius: var(--radius-small);
    background: var(--sunken);
    white-space: pre-wrap;
  }
</style>
