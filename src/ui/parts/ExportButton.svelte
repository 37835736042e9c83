<script lang="ts">
  import { type ChainReader, type Problem, problemOf } from '../../platform/browser/index.ts';
  import { download } from '../download.ts';
  import Icon from './Icon.svelte';

  interface Props {
    reader: ChainReader;
    /** Without its extension. */
    fileName: string;
    onProblem: (problem: Problem | null) => void;
  }

  const { reader, fileName, onProblem }: Props = $props();
  let isBusy = $state(false);

  async function save(): Promise<void> {
    if (isBusy) return;
    isBusy = true;
    onProblem(null);
    try {
      download(await reader.export(), `${fileName}.jsonl.gz`);
    } catch (error) {
      onProblem(problemOf(error));
    } finally {
      isBusy = false;
    }
  }
</script>

<button class="button compact" aria-disabled={isBusy} onclick={save}><Icon name="download" /> Export</button>
