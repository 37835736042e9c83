<script lang="ts">
  import type { SandboxStatus } from '../../node/index.ts';
  import { counted } from '../format.ts';
  import Id from '../parts/Id.svelte';

  const { status }: { status: SandboxStatus } = $props();
  const totalWeight = $derived(status.smeshers.reduce((total, { weight }) => total + Number(weight), 0));
</script>

<section class="card stack" aria-label="Smeshers">
  <div class="row apart">
    <h2>Smeshers</h2>
    <p class="small muted">Share of the weight in epoch {status.epoch}</p>
  </div>
  <ul class="plain-list stack small">
    {#each status.smeshers as { id, units, isVisitor, weight } (id)}
      {@const percent = totalWeight === 0 ? 0 : (100 * Number(weight)) / totalWeight}
      <li class="stack tight" class:visitor={isVisitor}>
        <div class="row apart">
          <span>
            <Id value={id} />
            {#if isVisitor}<span class="badge gold">you</span>{/if}
          </span>
          <span class="muted">
            {counted(units, 'unit')} · {weight === '0' ? 'not active' : `${percent.toFixed(0)}%`}
          </span>
        </div>
        <div class="track"><div style:width="{percent}%"></div></div>
      </li>
    {/each}
  </ul>
</section>

<style>
  ul {
    gap: 0.875rem;
  }

  .track {
    overflow: hidden;
    border-radius: 1rem;
    background: var(--line);
  }

  .track div {
    height: 0.375rem;
    background: var(--accent);
  }

  .visitor .track div {
    background: var(--gold);
  }
</style>
