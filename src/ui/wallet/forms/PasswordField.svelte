<script lang="ts">
  import Field from './Field.svelte';

  let { label = 'Password', value = $bindable() }: { label?: string; value: string } = $props();
</script>

<Field {label} type="password" autocomplete="current-password" bind:value />
