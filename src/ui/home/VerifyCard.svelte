<script lang="ts">
  import ActionCard from '../parts/ActionCard.svelte';
  import FileButton from '../parts/FileButton.svelte';
  import type { Shelf } from '../state/shelf.svelte.ts';

  const { shelf }: { shelf: Shelf } = $props();
</script>

<ActionCard icon="shield" tone="good" title="Verify a chain">
  <p class="muted">
    Check every proof, vote and transaction from genesis, and work out each balance yourself. The sample was
    recorded from real go-spacemesh nodes.
  </p>
  <div class="row">
    <button class="button primary" onclick={() => shelf.verifySample()}>Verify the sample</button>
    <FileButton label="Choose a file" onFile={(file) => shelf.verifyFile(file)} />
  </div>
  <p class="small muted">Or drop an archive (<code>.jsonl</code> or <code>.jsonl.gz</code>) on this page.</p>
</ActionCard>
