<script lang="ts">
  import type { TrustReport } from '../../node/index.ts';
  import type { Rows } from '../../platform/browser/index.ts';
  import Amount from '../parts/Amount.svelte';
  import Icon from '../parts/Icon.svelte';
  import Id from '../parts/Id.svelte';
  import { sectionHref } from '../routes.ts';
  import { Answer } from '../state/answer.svelte.ts';
  import Finality from './Finality.svelte';
  import Table from './Table.svelte';
  import Transactions from './Transactions.svelte';
  import type { ViewedChain } from './viewed-chain.ts';

  type Reward = Rows['rewards'];

  const { chain, layer, trust }: { chain: ViewedChain; layer: number; trust: TrustReport } = $props();
  const answer = new Answer(() => chain.reader.rows('layers', { layer }));
  const row = $derived(answer.value?.rows.at(0));
</script>

{#snippet smesher(reward: Reward)}<Id value={reward.smesher} />{/snippet}
{#snippet coinbase(reward: Reward)}<code class="whole">{reward.coinbase}</code>{/snippet}
{#snippet fees({ paid, subsidy }: Reward)}<Amount smidge={BigInt(paid) - BigInt(subsidy)} />{/snippet}
{#snippet paid(reward: Reward)}<Amount smidge={reward.paid} />{/snippet}

<div class="row apart">
  <div class="row">
    <!-- The link that led here is gone, and may have been far down the page. -->
    <h2 tabindex="-1" {@attach (heading) => heading.focus()}>Layer {layer}</h2>
    {#if row}<Finality {layer} {trust} />{/if}
  </div>
  <a class="button compact" href={sectionHref(chain.href, { tab: 'layers' })}>
    <Icon name="back" /> All layers
  </a>
</div>

{#if row}
  <dl class="facts small">
    <dt>Epoch</dt>
    <dd>{row.epoch}</dd>
    <dt>Block</dt>
    <dd>
      {#if row.block}<code class="whole">{row.block}</code>{:else}None: the layer is empty{/if}
    </dd>
    <dt>Mesh hash</dt>
    <dd><code class="whole">{row.meshHash}</code></dd>
    <dt>State hash</dt>
    <dd><code class="whole">{row.stateHash}</code></dd>
  </dl>
  <Table
    {chain}
    {layer}
    table="rewards"
    noun="rewards"
    columns={[
      { name: 'Smesher', cell: smesher },
      { name: 'Paid to', cell: coinbase },
      { name: 'From fees', cell: fees, isFigure: true },
      { name: 'Reward', cell: paid, isFigure: true },
    ]}
  >
    <h3>Rewards</h3>
  </Table>
  <Transactions {chain} {layer} />
{:else if answer.value}
  <p class="muted">This layer is not among the decided layers of this chain.</p>
{/if}
