<script lang="ts">
  import Icon from '../../parts/Icon.svelte';

  const { text, label }: { text: string; label: string } = $props();
  let outcome = $state({ text: '', message: '' });

  async function copy(): Promise<void> {
    const message = await navigator.clipboard.writeText(text).then(
      () => 'Copied',
      () => 'The browser refused. Select the text and copy it.',
    );
    outcome = { text, message };
  }
</script>

<button type="button" class="button" onclick={copy}><Icon name="copy" /> {label}</button>
<span class="small muted" role="status">{outcome.text === text ? outcome.message : ''}</span>

<style>
  span:empty {
    position: absolute;
  }
</style>
