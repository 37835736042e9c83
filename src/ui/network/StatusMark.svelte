<script lang="ts">
  import type { NetworkView } from '../../platform/browser/index.ts';
  import { markOf } from './marks.ts';

  const { view }: { view: NetworkView } = $props();
  const [word, tone] = $derived(markOf(view));
</script>

<span class="badge {tone}">{word}</span>
