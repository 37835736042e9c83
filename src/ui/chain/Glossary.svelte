<script lang="ts">
  const TERMS = [
    ['Smesher', 'Someone who gives the network disk space, and is paid for it.'],
    ['Layer', 'A slot of time with at most one block. Layers are grouped into epochs.'],
    ['PoST', 'A proof that a smesher holds its space, which is filled with costly hashes called labels.'],
    ['PoET', 'A proof that time has passed: a long chain of hashes that cannot be hurried.'],
    ['ATX', 'An activation. It joins the two proofs, and gives a smesher weight for one epoch.'],
    ['Beacon', 'The random value that decides whose turn it is in an epoch.'],
    ['Ballot', "A smesher's vote on all earlier blocks."],
    ['Certificate', "A committee's signatures on a layer's block, ahead of the ballots."],
    ['Malfeasance', 'Proof that a smesher cheated, such as by signing twice.'],
    ['Mesh hash', 'A hash of every block so far. Nodes with the same mesh hash hold the same chain.'],
  ];
</script>

<details class="small">
  <summary>What these words mean</summary>
  <dl class="facts">
    {#each TERMS as [term, meaning] (term)}
      <dt>{term}</dt>
      <dd>{meaning}</dd>
    {/each}
  </dl>
</details>
