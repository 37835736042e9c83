<script lang="ts">
  import Form from '../forms/Form.svelte';
  import PasswordField from '../forms/PasswordField.svelte';
  import type { Wallet } from '../wallet.svelte.ts';
  import SaveOrErase from './SaveOrErase.svelte';

  const { wallet }: { wallet: Wallet } = $props();
  let password = $state('');
</script>

<section
  class="card stack narrow"
  aria-label="Unlock"
  {@attach (card) => card.querySelector('input')?.focus()}
>
  <h2>The wallet is locked</h2>
  <Form verb="Unlock" onSubmit={() => wallet.enterWith(password, (controls) => controls.unlock(password))}>
    <PasswordField bind:value={password} />
  </Form>
  <details>
    <summary>Forgot the password?</summary>
    <div class="stack">
      <p class="muted">
        Erase the wallet here, then restore it from its recovery phrase. Save its encrypted file first, in
        case the password comes back to you.
      </p>
      <SaveOrErase {wallet} />
    </div>
  </details>
</section>
