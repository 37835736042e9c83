<!-- Takes a file dropped anywhere on the page, which the browser would otherwise open in its place. -->
<script lang="ts">
  const { onFile }: { onFile: (file: File) => void } = $props();

  /** Entering a child fires before leaving its parent, so the depth is 0 only outside the page. */
  let depth = $state(0);

  function whenFiles(act: (event: DragEvent) => void): (event: DragEvent) => void {
    return (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      act(event);
    };
  }

  function drop({ dataTransfer }: DragEvent): void {
    depth = 0;
    const file = dataTransfer?.files[0];
    if (file) onFile(file);
  }
</script>

<svelte:window
  ondragenter={whenFiles(() => depth++)}
  ondragleave={whenFiles(() => (depth = Math.max(0, depth - 1)))}
  ondragover={whenFiles(() => undefined)}
  ondrop={whenFiles(drop)}
/>

{#if depth > 0}<p>Drop one archive or network file</p>{/if}

<style>
  p {
    position: fixed;
    z-index: 1;
    inset: 0.75rem;
    display: grid;
    place-items: center;
    border: 2px dashed var(--accent);
    border-radius: var(--radius);
    background: color-mix(in srgb, var(--accent-soft) 94%, transparent);
    color: var(--accent);
    font-size: 1.5rem;
    font-weight: 600;
    pointer-events: none;
  }
</style>
