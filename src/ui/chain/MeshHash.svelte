<!-- The one value that two people compare to know that they hold the same chain. -->
<script lang="ts">
  interface Props {
    layer: number;
    meshHash: string;
    /** It comes from an archive that was verified here. */
    isFromArchive: boolean;
  }

  const { layer, meshHash, isFromArchive }: Props = $props();
</script>

<div class="stack tight">
  <span class="caption">Mesh hash of layer {layer}</span>
  <code data-testid={isFromArchive ? 'verified-mesh-hash' : undefined}>{meshHash}</code>
</div>

<style>
  div {
    padding: 0.75rem 1rem;
    border-radius: var(--radius-small);
    background: var(--sunken);
  }

  code {
    font-size: clamp(0.875rem, 1.6vw, 1.125rem);
    user-select: all;
  }
</style>
