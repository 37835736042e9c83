<script lang="ts">
  import type { AccountView, Plan, WalletView } from '../../../wallet/index.ts';
  import { MAX_NAME_CHARS, parseAmount } from '../../../wallet/input.ts';
  import Amount from '../../parts/Amount.svelte';
  import { walletHref } from '../../routes.ts';
  import { Answer } from '../../state/answer.svelte.ts';
  import { go } from '../../state/location.ts';
  import AsOfBadge from '../account/AsOfBadge.svelte';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import { reading, readPayee, readWhole } from '../typed.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import Review from './Review.svelte';

  const MAX = 'max';

  const { wallet, view, account }: { wallet: Wallet; view: WalletView; account: AccountView } = $props();
  const listId = $props.id();

  const typed = $state({ to: '', amount: '', note: '', gasPrice: '1' });
  let plan = $state.raw<Plan | null>(null);
  const balance = new Answer(() => wallet.ask((controls, at) => controls.balance(at, account.address)));
  const isDrain = $derived(account.spec?.template === 'vault');
  const known = $derived([...view.contacts, ...view.accounts]);

  const readTo = (): string => readPayee(typed.to, known, wallet.hrp);
  const readAmount = (): bigint | typeof MAX =>
    typed.amount.trim().toLowerCase() === MAX ? MAX : parseAmount(typed.amount);
  const to = $derived(reading(readTo));
  const amount = $derived(reading(readAmount));

  async function review(): Promise<void> {
    plan = await wallet.controls.plan(wallet.fingerprint, {
      kind: 'pay',
      from: account.address,
      to: readTo(),
      amount: readAmount(),
      gasPrice: BigInt(readWhole(typed.gasPrice, 'the gas price')),
      note: typed.note,
    });
  }
</script>

<section class="card stack narrow" aria-label="Send">
  {#if plan}
    <Review
      {wallet}
      {plan}
      title="Review the payment"
      onBack={() => (plan = null)}
      onSent={() => go(walletHref('overview'))}
    />
  {:else}
    <h2>{isDrain ? 'Drain the vault' : 'Send'}</h2>
    <p class="row small">
      {#if balance.value}
        <span><span class="muted">Available</span> <Amount smidge={balance.value.available} /></span>
        <AsOfBadge asOf={balance.value} />
      {:else}
        <span class="muted">Available: unknown</span>
      {/if}
    </p>
    <Form verb="Review" onSubmit={review}>
      <Field label="To" list={listId} fault={to.fault} bind:value={typed.to}>
        {#if to.value && to.value !== typed.to}
          <code>{to.value}</code>
        {:else}
          An address, or the name of a contact or account.
        {/if}
      </Field>
      <datalist id={listId}>
        {#each known.filter(({ address }) => address !== account.address) as { name }, index (index)}
          <option value={name}></option>
        {/each}
      </datalist>
      <Field label="Amount in SMH" inputmode="decimal" fault={amount.fault} bind:value={typed.amount}>
        {#if amount.value === MAX}
          {isDrain ? 'All that has vested.' : 'All that is available, less the fee.'}
        {:else if amount.value !== undefined}
          Read as <Amount smidge={amount.value} />
        {:else}
          The fee is shown next, before anything is signed.
        {/if}
        {#snippet aside()}
          <button type="button" class="button compact" onclick={() => (typed.amount = MAX)}>Max</button>
        {/snippet}
      </Field>
      <details>
        <summary>Note and fee</summary>
        <div class="stack">
          <Field label="Note" isOptional maxlength={MAX_NAME_CHARS} bind:value={typed.note}>
            For your history. It stays in this browser, unencrypted.
          </Field>
          <Field label="Gas price in smidge" inputmode="numeric" isOptional bind:value={typed.gasPrice}>
            The fee grows with it. 1 is enough unless blocks are full.
          </Field>
        </div>
      </details>
      {#snippet others()}<a class="button" href={walletHref('overview')}>Back</a>{/snippet}
    </Form>
  {/if}
</section>
