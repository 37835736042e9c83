<!-- One of the things that a visitor can do, with its buttons and a note under them. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import Icon, { type IconName } from './Icon.svelte';

  interface Props {
    icon: IconName;
    tone: 'good' | 'gold';
    title: string;
    children: Snippet;
  }

  const { icon, tone, title, children }: Props = $props();
</script>

<section class="card stack" aria-label={title}>
  <div class="row">
    <span class="badge {tone}"><Icon name={icon} /></span>
    <h2>{title}</h2>
  </div>
  {@render children()}
</section>

<style>
  section {
    gap: 1rem;
  }

  .badge {
    padding: 0.5rem;
    border-radius: var(--radius-small);
    font-size: 1.125rem;
  }

  h2 {
    font-size: 1.3125rem;
  }
</style>
