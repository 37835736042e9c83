<!-- Where the visitor's data lives, how safe it is there, and whether the app works offline. -->
<script lang="ts">
  import { keepOffline } from '../../platform/browser/index.ts';

  const { isOnNetwork }: { isOnNetwork: boolean } = $props();

  let isOfflineReady = $state(false);
  let applyUpdate = $state<(() => void) | null>(null);
  let isPersistent = $state<boolean | null>(null);
  let hasAsked = $state(false);

  void navigator.storage.persisted().then((answer) => (isPersistent = answer));

  if (import.meta.env.PROD) {
    keepOffline({
      onReady: () => (isOfflineReady = true),
      onUpdate: (apply) => (applyUpdate = apply),
    }).catch(() => (isOfflineReady = false));
  }

  async function askToPersist(): Promise<void> {
    isPersistent = await navigator.storage.persist();
    hasAsked = true;
  }
</script>

<footer class="small muted">
  <div class="column row apart">
    <p>
      {#if isOnNetwork}
        Your keys stay here. Peers see your IP address and what you publish.
      {:else}
        Nothing leaves this browser until you join a network.
      {/if}
      {#if isPersistent}
        The browser keeps what is stored here until you remove it.
      {:else if hasAsked}
        The browser declined to keep stored data for good, so export what you need.
      {:else if isPersistent === false}
        The browser may clear stored data when idle or short of space.
        <button class="link" onclick={askToPersist}>Ask it not to</button>
      {/if}
    </p>
    <p role="status">
      {#if applyUpdate}
        A new version is ready. <button class="link" onclick={applyUpdate}>Reload to use it</button>
      {:else if isOfflineReady}
        Ready for use offline
      {/if}
    </p>
  </div>
</footer>

<style>
  footer {
    padding-block: 1.25rem;
    border-top: 1px solid var(--line);
  }
</style>
