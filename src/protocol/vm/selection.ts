/** Which ready transactions a proposal takes (go-spacemesh txs/mempool_iterator.go, conservative_state.go). */
import type { Address } from '../ids.ts';
import { byPreference, type PendingTx } from './account-queue.ts';

/**
 * Merges runs of rising nonces by always taking the most preferred head. No transaction can pass an earlier one of
 * its run, so this is a stable sort by the least preferred transaction up to each.
 */
export function mergeByPreference(runs: Iterable<Iterable<PendingTx>>): PendingTx[] {
  const ranked: { tx: PendingTx; bottleneck: PendingTx }[] = [];
  for (const run of runs) {
    let bottleneck: PendingTx | null = null;
    for (const tx of run) {
      if (!bottleneck || byPreference(tx, bottleneck) > 0) bottleneck = tx;
      ranked.push({ tx, bottleneck });
    }
  }
  return ranked.sort((a, b) => byPreference(a.bottleneck, b.bottleneck)).map(({ tx }) => tx);
}

/** The block that these would make. A transaction that does not fit also shuts out its account's later ones. */
export function fillBlock(ordered: readonly PendingTx[], gasLimit: bigint): PendingTx[] {
  const shutOut = new Set<Address>();
  let gasLeft = gasLimit;
  return ordered.filter(({ header }) => {
    if (header.maxGas > gasLeft) shutOut.add(header.principal);
    if (shutOut.has(header.principal)) return false;
    gasLeft -= header.maxGas;
    return true;
  });
}

/**
 * A random `count` of the block, so that a layer's proposals together cover more of it. Each draw picks an
 * account, which gives its lowest remaining nonce.
 */
export function sampleInNonceOrder(
  block: readonly PendingTx[],
  count: number,
  random: () => number,
): PendingTx[] {
  if (block.length <= count) return [...block];
  const lowestLast = new Map<Address, PendingTx[]>();
  const tickets = block.toReversed().map((tx) => {
    const run = lowestLast.get(tx.header.principal) ?? [];
    lowestLast.set(tx.header.principal, run);
    run.push(tx);
    return run;
  });
  const sample: PendingTx[] = [];
  for (let left = tickets.length; sample.length < count; left--) {
    const drawn = Math.floor(random() * left);
    sample.push(...tickets[drawn].splice(-1));
    tickets[drawn] = tickets[left - 1];
  }
  return sample;
}
