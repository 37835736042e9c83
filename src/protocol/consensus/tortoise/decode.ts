/** Unfolds a ballot's votes against its base ballot and holds them to the opinion hash that it signed. */
import { demand } from '../../errors.ts';
import { type AtxId, type BallotId, type Beacon, type Hash32, type NodeId, ZERO_ID_20 } from '../../ids.ts';
import type { Fraction } from '../../params.ts';
import type { Votes } from '../wire.ts';
import { type Base, firstRestatedLayer, type LayerVote, unfoldVotes } from './votes.ts';
import type { Window } from './window.ts';

/** A ballot whose signature and eligibility have been checked. */
export interface VotingBallot {
  readonly id: BallotId;
  readonly layer: number;
  readonly smesher: NodeId;
  readonly atxId: AtxId;
  /** Its ATX's height. */
  readonly height: bigint;
  readonly beacon: Beacon;
  /** What each of its eligibility proofs weighs. */
  readonly slotWeight: Fraction;
  readonly proofCount: number;
  readonly votes: Votes;
  /** Null takes the votes as they are. */
  readonly opinionHash: Hash32 | null;
  /** From an archive, where no node of the time vouches for it, so the stricter rules apply. */
  readonly inHindsight: boolean;
}

export interface DecodedBallot {
  readonly ballot: VotingBallot;
  readonly votes: LayerVote;
}

/** Decoding takes one hash for each layer between a ballot and its base. */
const MAX_LAYERS_AHEAD = 65_536;

/** Null if the ballot, its base or one of its votes lies before the window. */
export function decodeBallot(window: Window, ballot: VotingBallot): DecodedBallot | null {
  const { layer, opinionHash } = ballot;
  demand(
    layer <= window.last + MAX_LAYERS_AHEAD,
    'ballot.far-ahead',
    `the ballot's layer is more than ${MAX_LAYERS_AHEAD} ahead of the chain`,
  );
  const base: Base | undefined =
    ballot.votes.base === ZERO_ID_20
      ? { layer: window.genesis, votes: null }
      : window.ballots.get(ballot.votes.base);
  if (layer <= window.evicted || !base) return null;
  demand(base.layer < layer, 'ballot.base-layer', 'the base ballot is not from an earlier layer');

  // Votes are not signed, and Go does not read them when it knows the opinion. A live node must not be stricter.
  const known = opinionHash !== null && !ballot.inHindsight && window.layer(layer).opinions.get(opinionHash);
  if (known) return { ballot, votes: known };

  const first = firstRestatedLayer(base, ballot.votes);
  demand(first >= window.genesis, 'ballot.vote-before-genesis', `the ballot votes on genesis layer ${first}`);
  if (first <= window.evicted) return null;
  const votes = unfoldVotes(base, ballot.votes, layer);
  demand(
    opinionHash === null || opinionHash === votes.hash,
    'ballot.opinion-hash',
    'the votes do not give the opinion hash that the ballot signed',
  );
  return { ballot, votes };
}
