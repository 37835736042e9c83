<script lang="ts">
  import Icon from './Icon.svelte';

  interface Props {
    label: string;
    compact?: boolean;
    testId?: string;
    onFile: (file: File) => void;
  }

  const { label, compact = false, testId = 'archive-input', onFile }: Props = $props();

  function take({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const file = input.files?.[0];
    // Otherwise choosing the same file again would go unnoticed.
    input.value = '';
    if (file) onFile(file);
  }
</script>

<label class="button" class:compact>
  <Icon name="file" />
  {label}
  <input type="file" data-testid={testId} onchange={take} />
</label>

<style>
  input {
    position: absolute;
    inset: 0;
    width: 100%;
    font-size: 0;
    opacity: 0;
    cursor: pointer;
  }

  label:has(:focus-visible) {
    outline: 2px solid var(--accent);
    outline-offset: 2px;
  }
</style>
