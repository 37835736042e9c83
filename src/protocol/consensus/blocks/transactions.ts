/** Which of the proposed transactions go into a block, and in what order. Every node must choose alike. */
import { compareBytes, fromHex, MAX_U64, wrapU64 } from '../../codec/bytes.ts';
import { hash } from '../../crypto/hash.ts';
import { type Address, compareIds, type TxId } from '../../ids.ts';
import { feeOf, spendingOf, type TxHeader } from '../../vm/index.ts';
import { shuffled } from './shuffle.ts';

export type TxTerms = Pick<TxHeader, 'principal' | 'nonce' | 'gasPrice' | 'maxGas' | 'maxSpend'>;

export interface Candidate extends TxTerms {
  readonly id: TxId;
  /** It has already run in an earlier block. */
  readonly isApplied: boolean;
}

const MAX_PER_PRINCIPAL = 100;
const MAX_RIVALS_PER_NONCE = 100;

/** The candidates are distinct, and in the order in which the proposals list them. */
export function orderTransactions(candidates: readonly Candidate[], seed: Uint8Array): Candidate[] {
  const queues = new Map<Address, Candidate[]>();
  for (const [principal, own] of groupBy(candidates, (tx) => tx.principal))
    queues.set(principal, queueOf(own, seed));

  // The shuffle only deals out places. Each principal fills its places in order of nonce.
  const chosen = [...queues.values()].flat().sort((a, b) => compareIds(a.id, b.id));
  return shuffled(chosen, seed).flatMap(({ principal }) => queues.get(principal)?.splice(0, 1) ?? []);
}

/**
 * Go stops only where the gas left is exactly zero. A transaction that overshoots wraps the count round,
 * and then the rest stay in. A limit of zero means none.
 */
export function cutAtGasLimit(ordered: readonly Candidate[], gasLimit: bigint): readonly Candidate[] {
  if (gasLimit === 0n) return ordered;
  let gasLeft = gasLimit;
  for (const [index, tx] of ordered.entries()) {
    if (gasLeft === 0n) return ordered.slice(0, index);
    gasLeft = wrapU64(gasLeft - tx.maxGas);
  }
  return ordered;
}

/** One transaction per nonce. No state is consulted, so the principal is taken to have the largest balance there is. */
function queueOf(own: readonly Candidate[], seed: Uint8Array): Candidate[] {
  const queue: Candidate[] = [];
  let balance = MAX_U64;
  const byNonce = [...groupBy(own, (tx) => tx.nonce)].sort(([a], [b]) => Number(a - b));
  for (const [, rivals] of byNonce) {
    const affordable = rivals.slice(0, MAX_RIVALS_PER_NONCE).filter((tx) => spendingOf(tx) <= balance);
    if (affordable.length === 0) continue;
    const best = affordable.reduce((leader, tx) => (outbids(tx, leader, seed) ? tx : leader));
    balance -= spendingOf(best);
    if (queue.push(best) === MAX_PER_PRINCIPAL) break;
  }
  const firstPending = queue.findIndex((tx) => !tx.isApplied);
  return firstPending < 0 ? [] : queue.slice(firstPending);
}

function outbids(tx: Candidate, other: Candidate, seed: Uint8Array): boolean {
  if (feeOf(tx) !== feeOf(other)) return feeOf(tx) > feeOf(other);
  return compareBytes(hash(seed, fromHex(tx.id)), hash(seed, fromHex(other.id))) < 0;
}

function groupBy<Key>(txs: readonly Candidate[], keyOf: (tx: Candidate) => Key): Map<Key, Candidate[]> {
  const groups = new Map<Key, Candidate[]>();
  for (const tx of txs) {
    const group = groups.get(keyOf(tx));
    if (group) group.push(tx);
    else groups.set(keyOf(tx), [tx]);
  }
  return groups;
}
