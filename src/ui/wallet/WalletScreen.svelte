<script lang="ts">
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import type { WalletPage } from '../routes.ts';
  import Backup from './setup/Backup.svelte';
  import Damaged from './setup/Damaged.svelte';
  import Setup from './setup/Setup.svelte';
  import Unlock from './setup/Unlock.svelte';
  import Unlocked from './Unlocked.svelte';
  import { needsBackup, type Wallet } from './wallet.svelte.ts';

  const { wallet, page }: { wallet: Wallet; page: WalletPage } = $props();

  const { status, view, problem } = $derived(wallet);
  const stage = $derived(view && needsBackup(view) ? 'backup' : status?.state);
  let heading: HTMLElement;

  // A new page or stage takes away whatever had the focus.
  $effect(() => {
    if (!page || !stage || stage === 'locked') return;
    heading.focus({ preventScroll: true });
    scrollTo(0, 0);
  });

  function touch(): void {
    if (view) wallet.controls.touch().catch(() => undefined);
  }

  function lock(): void {
    wallet.change((controls) => controls.lockEveryTab()).catch(() => undefined);
  }
</script>

<svelte:window onpointerdown={touch} onkeydown={touch} />

<div class="row apart">
  <h1 tabindex="-1" bind:this={heading}><bdi>{view?.name ?? 'Wallet'}</bdi></h1>
  {#if view}<button class="button compact" onclick={lock}>Lock</button>{/if}
</div>

{#if problem}
  <ProblemNotice title="The wallet could not be opened" {problem}>
    <p>
      What is stored is unchanged. <button class="link" onclick={() => wallet.reload()}>Try again</button>
    </p>
  </ProblemNotice>
{:else if view && stage === 'backup'}
  <Backup {wallet} />
{:else if view}
  <Unlocked {wallet} {view} {page} />
{:else if status?.state === 'unreadable'}
  <Damaged {wallet} problem={{ ...status, details: {} }} />
{:else if stage === 'locked'}
  <Unlock {wallet} />
{:else if stage === 'absent'}
  <Setup {wallet} {page} />
{:else}
  <p class="muted" role="status">Opening the wallet…</p>
{/if}

<style>
  h1 {
    flex: 1;
    min-width: 0;
  }
</style>
