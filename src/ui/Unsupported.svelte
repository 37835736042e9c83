<script lang="ts">
  import Notice from './parts/Notice.svelte';

  const { advice }: { advice: string } = $props();
</script>

<main class="column stack">
  <h1>Meshlight</h1>
  <Notice tone="error" title="Meshlight cannot run here">
    <p>{advice}</p>
    {#if location.protocol === 'http:' && !isSecureContext}
      <p>
        From another machine, try <a href={location.href.replace('http:', 'https:')}>
          this address over HTTPS
        </a>. If that does not load, ask the host to start <code>meshlight peer</code> with
        <code>--tls</code>, or to put it behind an HTTPS proxy.
      </p>
    {/if}
  </Notice>
</main>

<style>
  main {
    max-width: 40rem;
    padding-top: 15vh;
  }
</style>
