<script lang="ts">
  import Notice from './parts/Notice.svelte';

  const { advice }: { advice: string } = $props();
</script>

<main class="column stack">
  <h1>Meshlight</h1>
  <Notice tone="error" title="Meshlight cannot run here"><p>{advice}</p></Notice>
</main>

<style>
  main {
    max-width: 40rem;
    padding-top: 15vh;
  }
</style>
