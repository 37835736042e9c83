<script lang="ts">
  import { type ChainReader, type Problem, problemOf } from '../../platform/browser/index.ts';
  import Icon from './Icon.svelte';

  interface Props {
    reader: ChainReader;
    /** Without its extension. */
    fileName: string;
    onProblem: (problem: Problem | null) => void;
  }

  /** The browser reads the blob some time after the click, and does not say when. */
  const KEEP_URL_MS = 60_000;

  const { reader, fileName, onProblem }: Props = $props();
  let isBusy = $state(false);

  async function save(): Promise<void> {
    if (isBusy) return;
    isBusy = true;
    onProblem(null);
    try {
      const archive = await reader.export();
      const link = document.createElement('a');
      link.href = URL.createObjectURL(archive);
      link.download = `${fileName}.jsonl.gz`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), KEEP_URL_MS);
    } catch (error) {
      onProblem(problemOf(error));
    } finally {
      isBusy = false;
    }
  }
</script>

<button class="button compact" aria-disabled={isBusy} onclick={save}><Icon name="download" /> Export</button>
