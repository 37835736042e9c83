/**
 * Who may sit on an epoch's committees, and with what weight. No object on the chain says so: each node takes
 * the union of the active sets that reference ballots cite, as go-spacemesh's hare3/eligibility does.
 */
import { epochOf, firstLayerOf, lastGenesisLayer } from '../../calendar.ts';
import type { ChainView } from '../../chain-view.ts';
import type { AtxId, Hash32, NodeId } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import type { Ballot, Block } from '../wire.ts';
import type { Stake } from './seats.ts';

export type CommitteeView = Pick<
  ChainView,
  | 'activation'
  | 'activationsActingIn'
  | 'isMalicious'
  | 'activeSet'
  | 'beacon'
  | 'firstAppliedBlock'
  | 'referenceBallots'
>;

export interface Electorate {
  readonly weights: ReadonlyMap<NodeId, bigint>;
  readonly totalWeight: bigint;
}

/** An active set, and the earliest layer in which a ballot cites it. */
export interface Citation {
  readonly setHash: Hash32;
  readonly layer: number;
}

export function stakeIn(electorate: Electorate, smesher: NodeId): Stake | undefined {
  const weight = electorate.weights.get(smesher);
  return weight === undefined ? undefined : { weight, totalWeight: electorate.totalWeight };
}

/** The epoch whose electorate serves in the layer: the previous one, until the new one has had time to settle. */
export function electingEpoch(params: NetworkParams, layer: number): number {
  const epoch = epochOf(params, layer);
  const hasPredecessor = epoch > epochOf(params, lastGenesisLayer(params) + 1);
  const settling = layer - firstLayerOf(params, epoch) < params.hare.confidenceLayers;
  return hasPredecessor && settling ? epoch - 1 : epoch;
}

/** The block's rewarded ATXs with all that their ballots cite; undefined unless all of that is known. */
export function atxsBehindBlock(view: CommitteeView, epoch: number, block: Block): Set<AtxId> | undefined {
  const ballots = earliestBallots(view, epoch, (ballot) => ballot.atxId);
  const setHashes = new Set<Hash32>();
  for (const { atxId } of block.rewards) {
    const setHash = ballots.get(atxId)?.epochData?.activeSetHash;
    if (setHash === undefined || !view.activeSet(setHash)) return undefined;
    setHashes.add(setHash);
  }
  const atxIds = unionOfSets(view, setHashes);
  for (const { atxId } of block.rewards) atxIds.add(atxId);
  return atxIds;
}

/** What each smesher's first ballot of the epoch cites, if it has our beacon. Each set once, earliest first. */
export function citationsIn(view: CommitteeView, epoch: number): Citation[] {
  const beacon = view.beacon(epoch);
  const ballots = [...earliestBallots(view, epoch, (ballot) => ballot.smesher).values()];
  const citations = new Map<Hash32, Citation>();
  for (const { layer, epochData } of ballots.sort((a, b) => a.layer - b.layer)) {
    if (!epochData || epochData.beacon !== beacon || citations.has(epochData.activeSetHash)) continue;
    citations.set(epochData.activeSetHash, { setHash: epochData.activeSetHash, layer });
  }
  return [...citations.values()];
}

export function unionOfSets(view: CommitteeView, setHashes: Iterable<Hash32>): Set<AtxId> {
  const atxIds = new Set<AtxId>();
  for (const setHash of setHashes) for (const id of view.activeSet(setHash) ?? []) atxIds.add(id);
  return atxIds;
}

/** Undefined if there is no weight, or if one of the ATXs is unknown or acts in another epoch. */
export function weigh(view: CommitteeView, epoch: number, atxIds: Iterable<AtxId>): Electorate | undefined {
  const weights = new Map<NodeId, bigint>();
  for (const id of atxIds) {
    const activation = view.activation(id);
    if (activation?.publishEpoch !== epoch - 1) return undefined;
    // Of an identity's two ATXs Go counts either. The lighter one gives a cheat nothing.
    const other = weights.get(activation.smesher);
    if (other === undefined || activation.weight < other) weights.set(activation.smesher, activation.weight);
  }
  let totalWeight = 0n;
  for (const weight of weights.values()) totalWeight += weight;
  return totalWeight > 0n ? { weights, totalWeight } : undefined;
}

function earliestBallots<Key>(
  view: CommitteeView,
  epoch: number,
  keyOf: (ballot: Ballot) => Key,
): Map<Key, Ballot> {
  const earliest = new Map<Key, Ballot>();
  for (const ballot of view.referenceBallots(epoch)) {
    const other = earliest.get(keyOf(ballot));
    if (!other || ballot.layer < other.layer) earliest.set(keyOf(ballot), ballot);
  }
  return earliest;
}
