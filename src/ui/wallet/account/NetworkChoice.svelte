<script lang="ts">
  import Choice from '../forms/Choice.svelte';
  import type { Wallet } from '../wallet.svelte.ts';

  const FINGERPRINT_CHARS = 8;

  const { wallet }: { wallet: Wallet } = $props();

  // Anybody can give a network the name of another.
  const options = $derived(
    wallet.chains.map(({ fingerprint, name }, _, all): [string, string] => {
      const isShared = all.some((other) => other.name === name && other.fingerprint !== fingerprint);
      return [fingerprint, isShared ? `${name} (${fingerprint.slice(0, FINGERPRINT_CHARS)})` : name];
    }),
  );
</script>

<Choice
  label="Network"
  options={[...options, ['', 'None']]}
  bind:value={() => wallet.fingerprint, (fingerprint) => (wallet.chosenChain = fingerprint)}
/>
