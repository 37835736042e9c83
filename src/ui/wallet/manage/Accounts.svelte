<script lang="ts">
  import type { WalletView } from '../../../wallet/index.ts';
  import { walletHref } from '../../routes.ts';
  import type { Wallet } from '../wallet.svelte.ts';
  import AddAccount from './AddAccount.svelte';
  import { describeAccount, nameOfKey } from './describe-account.ts';
  import Entry from './Entry.svelte';
  import Warnings from './Warnings.svelte';

  const { wallet, view }: { wallet: Wallet; view: WalletView } = $props();
</script>

<Warnings warnings={view.warnings} />
<div class="halves uneven">
  <section class="card stack" aria-label="Accounts">
    <h2>Accounts</h2>
    {#if view.accounts.length === 0}<p class="muted">None. Add one to see a balance.</p>{/if}
    <ul class="plain-list entries">
      {#each view.accounts as account (account.address)}
        {@const { name, address } = account}
        <Entry
          {name}
          {address}
          description={describeAccount(account)}
          consequence="It leaves this list. Its money stays on the network and your keys stay in the wallet, but you need its set-up to add it again."
          onRename={(next) => wallet.change((controls) => controls.renameAccount(next, address, wallet.hrp))}
          onRemove={() => wallet.change((controls) => controls.removeAccount(address, wallet.hrp))}
        >
          <a
            class="button compact"
            href={walletHref('overview')}
            onclick={() => (wallet.chosenAddress = address)}
          >
            Open
          </a>
        </Entry>
      {/each}
    </ul>
  </section>
  <div class="stack">
    <AddAccount {wallet} {view} />
    <section class="card stack" aria-label="Your public keys">
      <h2>Your public keys</h2>
      <p class="small muted">Safe to share. Others need yours to make a multisig account with you.</p>
      <ul class="plain-list entries">
        {#each view.keys as key (key.publicKey)}
          <li>
            <p><bdi>{nameOfKey(view, key)}</bdi> <span class="small muted">{key.path}</span></p>
            {#if key.source === 'hardware'}<p class="small muted">
                It is on a Ledger, which Meshlight cannot sign with.
              </p>{/if}
            <code class="whole">{key.publicKey}</code>
          </li>
        {/each}
      </ul>
    </section>
  </div>
</div>
