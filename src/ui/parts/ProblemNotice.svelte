<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Problem } from '../../platform/browser/index.ts';
  import { sentence } from '../format.ts';
  import Notice from './Notice.svelte';

  const { title, problem, children }: { title: string; problem: Problem; children?: Snippet } = $props();
</script>

<Notice tone="error" {title}>
  <p>{sentence(problem.message)} <code class="muted">{problem.code}</code></p>
  {@render children?.()}
</Notice>
