<script lang="ts">
  import { MIN_PASSWORD_CHARS } from '../../../wallet/input.ts';
  import Field from './Field.svelte';

  let { password = $bindable(), again = $bindable() }: { password: string; again: string } = $props();
</script>

<Field label="New password" type="password" autocomplete="new-password" bind:value={password}>
  At least {MIN_PASSWORD_CHARS} characters. It encrypts the keys in this browser, and nobody can reset it.
</Field>
<Field label="New password again" type="password" autocomplete="new-password" bind:value={again} />
