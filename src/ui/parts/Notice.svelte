<script lang="ts">
  import type { Snippet } from 'svelte';
  import Icon from './Icon.svelte';

  interface Props {
    tone: 'info' | 'warning' | 'error';
    title: string;
    children: Snippet;
  }

  const { tone, title, children }: Props = $props();
</script>

<div class="notice {tone}" role={tone === 'error' ? 'alert' : 'status'}>
  <span class="icon"><Icon name={tone === 'info' ? 'info' : 'alert'} /></span>
  <div class="stack tight">
    <strong>{title}</strong>
    {@render children()}
  </div>
</div>

<style>
  .notice {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: 0.75rem;
    padding: 1rem 1.125rem;
    border: 1px solid color-mix(in srgb, var(--tone) 30%, transparent);
    border-radius: var(--radius);
  }

  .icon {
    color: var(--tone);
  }

  .info {
    --tone: var(--accent);
    background: var(--accent-soft);
  }

  .warning {
    --tone: var(--gold-text);
    background: var(--gold-soft);
  }

  .error {
    --tone: var(--danger);
    background: var(--danger-soft);
  }
</style>
