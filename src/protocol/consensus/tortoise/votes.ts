/**
 * A ballot's votes on all of history, as a list that runs from the newest layer back. A ballot states only how it
 * differs from its base ballot, so the two share every link below their first difference.
 */
import { demand } from '../../errors.ts';
import type { BlockId, Hash32 } from '../../ids.ts';
import type { Votes } from '../wire.ts';
import { abstainingHash, type BlockRef, compareBlocks, nextMeshHash } from './opinion.ts';

export interface LayerVote {
  readonly layer: number;
  /** By height, then id. Every other block of the layer is voted against. */
  readonly supported: readonly BlockRef[];
  /** The newest layer, this one included, that the voter abstains on; -1 if none. */
  readonly lastAbstention: number;
  readonly hash: Hash32;
  /** Cut when the layer leaves the window. */
  previous: LayerVote | null;
}

/** What a ballot inherits. The stand-in for genesis has no votes. */
export interface Base {
  readonly layer: number;
  readonly votes: LayerVote | null;
}

type LayerChange = 'abstain' | Map<BlockId, BlockRef & { readonly supports: boolean }>;
type Stance = { readonly supported: readonly BlockRef[]; readonly abstains: boolean };

const AGAINST_ALL: Stance = { supported: [], abstains: false };

export function abstains(vote: LayerVote): boolean {
  return vote.lastAbstention === vote.layer;
}

/** The oldest layer whose vote is not simply inherited. */
export function firstRestatedLayer(base: Base, votes: Votes): number {
  const named = [...votes.support, ...votes.against].map((vote) => vote.layer).concat(votes.abstain);
  return named.reduce((first, layer) => Math.min(first, layer), base.layer);
}

/** The votes of a ballot cast in `layer`, which is after its base's. Throws if they contradict each other. */
export function unfoldVotes(base: Base, votes: Votes, layer: number): LayerVote {
  const changes = changesByLayer(votes);
  const first = firstRestatedLayer(base, votes);
  const inherited = new Map<number, Stance>();
  let shared = base.votes;
  for (; shared && shared.layer >= first; shared = shared.previous) {
    inherited.set(shared.layer, { supported: shared.supported, abstains: abstains(shared) });
  }
  const voteOn = (voted: number, previous: LayerVote | null): LayerVote =>
    link(previous, voted, amend(inherited.get(voted) ?? AGAINST_ALL, changes.get(voted)));

  let newest = voteOn(first, shared);
  while (newest.layer + 1 < layer) newest = voteOn(newest.layer + 1, newest);
  return newest;
}

function changesByLayer(votes: Votes): Map<number, LayerChange> {
  const changes = new Map<number, LayerChange>();
  const conflict = (layer: number) => () =>
    `the ballot's votes on layer ${layer} repeat or contradict each other`;
  for (const layer of votes.abstain) {
    demand(!changes.has(layer), 'ballot.conflicting-votes', conflict(layer));
    changes.set(layer, 'abstain');
  }
  for (const supports of [false, true]) {
    for (const { id, layer, height } of supports ? votes.support : votes.against) {
      const change: LayerChange = changes.get(layer) ?? new Map();
      demand(change !== 'abstain' && !change.has(id), 'ballot.conflicting-votes', conflict(layer));
      changes.set(layer, change.set(id, { id, height, supports }));
    }
  }
  return changes;
}

/** As in Go, an inherited abstention is never lifted: support added to it is hashed, yet not counted. */
function amend(stance: Stance, change: LayerChange | undefined): Stance {
  if (change === undefined) return stance;
  if (change === 'abstain') return { supported: [], abstains: true };
  const kept = stance.supported.filter((block) => {
    const vote = change.get(block.id);
    demand(
      !vote || vote.supports || vote.height === block.height,
      'ballot.against-height',
      () => `the vote against block ${block.id} names another height than the base ballot's support`,
    );
    return !vote;
  });
  const added = [...change.values()].filter((vote) => vote.supports);
  return { supported: [...kept, ...added].sort(compareBlocks), abstains: stance.abstains };
}

function link(previous: LayerVote | null, layer: number, stance: Stance): LayerVote {
  const { supported } = stance;
  const before = previous?.hash ?? null;
  return {
    layer,
    supported,
    lastAbstention: stance.abstains ? layer : (previous?.lastAbstention ?? -1),
    hash:
      stance.abstains && supported.length === 0 ? abstainingHash(before) : nextMeshHash(before, supported),
    previous,
  };
}
