<script lang="ts">
  import type { Problem } from '../../../platform/browser/index.ts';
  import ProblemNotice from '../../parts/ProblemNotice.svelte';
  import type { Wallet } from '../wallet.svelte.ts';
  import SaveOrErase from './SaveOrErase.svelte';

  const { wallet, problem }: { wallet: Wallet; problem: Problem } = $props();
</script>

<ProblemNotice title="The stored wallet cannot be read" {problem}>
  <p>
    Nothing has been deleted. Save its file, then erase it and restore from the phrase or an earlier file.
  </p>
</ProblemNotice>
<SaveOrErase {wallet} />
