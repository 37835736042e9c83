<script lang="ts">
  import type { WalletView } from '../../wallet/index.ts';
  import { sentence } from '../format.ts';
  import Notice from '../parts/Notice.svelte';
  import { walletHref, type WalletPage } from '../routes.ts';
  import Overview from './account/Overview.svelte';
  import Pickers from './account/Pickers.svelte';
  import Receive from './account/Receive.svelte';
  import Accounts from './manage/Accounts.svelte';
  import Contacts from './manage/Contacts.svelte';
  import Settings from './manage/Settings.svelte';
  import Send from './paying/Send.svelte';
  import Signing from './paying/Signing.svelte';
  import type { Wallet } from './wallet.svelte.ts';

  const TABS = [
    ['overview', 'Overview'],
    ['accounts', 'Accounts'],
    ['contacts', 'Contacts'],
    ['sign', 'Sign'],
    ['settings', 'Settings'],
  ] as const;

  const { wallet, view, page }: { wallet: Wallet; view: WalletView; page: WalletPage } = $props();
  const tab = $derived(TABS.find(([name]) => name === page)?.[0] ?? 'overview');
  const { account, fingerprint } = $derived(wallet);
  // The view follows a change of network a moment later.
  const isCurrent = $derived(account?.address.startsWith(`${wallet.hrp}1`));
</script>

<nav aria-label="Wallet">
  {#each TABS as [name, label] (name)}
    <a href={walletHref(name)} aria-current={name === tab ? 'page' : undefined}>{label}</a>
  {/each}
</nav>

{#if wallet.skipped.length > 0}
  <Notice tone="warning" title="The import left some entries out">
    {#each wallet.skipped as { message }, index (index)}<p>{sentence(message)}</p>{/each}
    <p><button class="link" onclick={() => (wallet.skipped = [])}>Dismiss</button></p>
  </Notice>
{/if}

{#if tab === 'accounts' || (tab === 'overview' && !account)}
  <Accounts {wallet} {view} />
{:else if tab === 'contacts'}
  <Contacts {wallet} {view} />
{:else if tab === 'sign'}
  <Signing {wallet} {view} />
{:else if tab === 'settings'}
  <Settings {wallet} {view} />
{:else if account}
  <Pickers {wallet} {view} />
  {#if isCurrent}
    {#key `${fingerprint}/${account.address}`}
      {#if page === 'receive'}
        <Receive {wallet} {account} />
      {:else if page === 'send' && fingerprint && account.spec}
        <Send {wallet} {view} {account} />
      {:else}
        <Overview {wallet} {account} />
      {/if}
    {/key}
  {/if}
{/if}

<style>
  nav {
    display: flex;
    gap: 0 1.75rem;
    margin-top: -0.5rem;
    border-bottom: 1px solid var(--line);
  }

  a {
    padding-block: 0.625rem;
    color: var(--muted);
    font-weight: 600;
    text-decoration: none;
  }

  a:hover,
  a[aria-current] {
    color: var(--text);
  }

  a[aria-current] {
    box-shadow: 0 2px 0 var(--accent);
  }

  @media (max-width: 36rem) {
    nav {
      flex-wrap: wrap;
      justify-content: space-between;
      gap: 0 0.375rem;
      font-size: 0.8125rem;
    }
  }
</style>
