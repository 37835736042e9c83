/** Our own ballot's votes: what we think of each block, stated as the difference from a recent ballot. */
import { InvalidError, MeshlightError } from '../../errors.ts';
import { type BallotId, type Hash32, ZERO_ID_20 } from '../../ids.ts';
import type { Vote, Votes } from '../wire.ts';
import type { FullMode } from './full-mode.ts';
import { findBlock } from './opinion.ts';
import { abstains, type Base, type LayerVote, unfoldVotes } from './votes.ts';
import type { BlockState, LayerState, Leaning, Window } from './window.ts';

export interface Opinion {
  readonly votes: Votes;
  readonly opinionHash: Hash32;
}

type Candidate = Base & { readonly id: BallotId };
type Voter = (layer: LayerState, block: BlockState) => Leaning;

export function encodeOwnVotes(window: Window, full: FullMode, current: number): Opinion {
  const voter = ownVoter(window, full, current);
  for (const base of candidateBases(window, current)) {
    const votes = differenceFrom(window, base, current, voter);
    if (!votes || votes.support.length + votes.against.length > window.params.tortoise.maxExceptions)
      continue;
    try {
      return { votes, opinionHash: unfoldVotes(base, votes, current).hash };
    } catch (error) {
      // The base supports our block under a false height, which no list of votes can put right.
      if (!(error instanceof InvalidError)) throw error;
    }
  }
  throw new MeshlightError('tortoise.no-base', `no earlier ballot can serve as a base in layer ${current}`);
}

/** By hare or our verdict; failing those, by the votes so far; failing those, by the weak coin. */
function ownVoter(window: Window, full: FullMode, current: number): Voter {
  return (layer, block) => {
    if (!block.held) return 'against';
    const local = window.localVote(layer.number, block, current);
    if (local !== 'undecided' || window.isRecent(layer.number, current)) return local;
    const counted = full.localLeaning(layer, block);
    if (counted !== 'undecided') return counted;
    const { coin } = window.layer(current - 1);
    if (coin !== null) return coin ? 'for' : 'against';
    throw new MeshlightError(
      'tortoise.no-coin',
      `the vote on block ${block.id} needs the weak coin of layer ${current - 1}, which is not known`,
    );
  };
}

/** Newest first, and one ballot for each distinct opinion. */
function* candidateBases(window: Window, current: number): Generator<Candidate> {
  for (let layer = current - 1; layer > window.evicted; layer--) {
    if (layer === window.genesis) yield { id: ZERO_ID_20, layer, votes: null };
    const tried = new Set<LayerVote>();
    for (const ballot of window.layer(layer).ballots) {
      if (ballot.malicious || tried.has(ballot.votes)) continue;
      tried.add(ballot.votes);
      yield ballot;
    }
  }
}

/** Null if the base abstains where we have an opinion, since an abstention cannot be lifted. */
function differenceFrom(window: Window, base: Candidate, current: number, voter: Voter): Votes | null {
  const votes = { base: base.id, support: [] as Vote[], against: [] as Vote[], abstain: [] as number[] };
  const restate = (layer: LayerState, inherited: LayerVote['supported']): void => {
    if (!layer.hareEnded) return void votes.abstain.push(layer.number);
    for (const block of layer.blocks) {
      const vote = { id: block.id, layer: layer.number, height: block.height };
      const [ours, isInherited] = [voter(layer, block), findBlock(inherited, block) !== undefined];
      if (ours === 'for' && !isInherited) votes.support.push(vote);
      if (ours === 'against' && isInherited) votes.against.push(vote);
    }
  };
  for (let vote = base.votes; vote && vote.layer > window.evicted; vote = vote.previous) {
    const layer = window.layer(vote.layer);
    if (!abstains(vote)) restate(layer, vote.supported);
    else if (layer.hareEnded) return null;
  }
  for (let layer = base.layer; layer < current; layer++) restate(window.layer(layer), []);
  return votes;
}
