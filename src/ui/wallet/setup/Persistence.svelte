<!-- Whether the browser has promised to keep the wallet. -->
<script lang="ts">
  let isPersistent = $state<boolean | null>(null);
  let hasAsked = $state(false);

  void navigator.storage.persisted().then((answer) => (isPersistent = answer));

  async function ask(): Promise<void> {
    isPersistent = await navigator.storage.persist();
    hasAsked = true;
  }
</script>

<p class="small muted" role="status">
  {#if isPersistent}
    Storage is persistent: this browser keeps the wallet until you clear the site's data.
  {:else if isPersistent === false}
    Storage is not persistent: this browser may delete the wallet when short of space, or after a week without
    a visit.
    {#if hasAsked}
      It declined to change that.
    {:else}
      <button class="link" onclick={ask}>Ask it to keep the wallet</button>
    {/if}
  {/if}
</p>
