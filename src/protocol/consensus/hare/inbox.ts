/**
 * One layer's hare messages, graded by how promptly they came. A message that one honest node holds at some grade,
 * every honest node holds at no more than one grade less, and the protocol's safety rests on that.
 * It trusts that signatures and seats have been checked.
 */
import type { Hash32, NodeId, ProposalId } from '../../ids.ts';
import type { HareVote } from './message.ts';
import { PREROUND, roundsBetween } from './rounds.ts';

interface Entry {
  readonly vote: HareVote;
  /** The round that was due next when it came. */
  readonly heardIn: number;
  /** The sender was known to be malicious before. */
  readonly tainted: boolean;
  /** When a second, different message came from the sender. */
  contradictedIn: number | null;
}

/** An offer must be usable for its set to be recognised later, and sound for us to commit to it. */
export interface Offer {
  readonly proposalIds: readonly ProposalId[];
  readonly isSound: boolean;
}

/** The grade of a message that came before the round after its own. */
export const TOP_GRADE = 5;

/** Orders VRF proofs as little-endian numbers. */
export function compareProofs(a: Uint8Array, b: Uint8Array): number {
  const index = a.findLastIndex((byte, i) => byte !== b[i]);
  return index < 0 ? 0 : a[index] - b[index];
}

/** Go computes this in a byte, so a message that is over six rounds late wraps round to a high grade. */
function gradeOf({ vote, heardIn }: Entry): number {
  return (TOP_GRADE + 1 - roundsBetween(vote.round, heardIn)) & 0xff;
}

export class Inbox {
  private readonly rounds = new Map<number, Map<NodeId, Entry>>();

  constructor(private readonly thresholdSeats: number) {}

  /** False for a repeat, and for anything further from a sender already exposed in that round. */
  isNews(vote: HareVote): boolean {
    const entry = this.rounds.get(vote.round)?.get(vote.smesher);
    return !entry || (entry.vote.hash !== vote.hash && !entry.tainted && entry.contradictedIn === null);
  }

  /** Takes a vote that is news. Returns the sender's earlier vote if this one contradicts it; the earlier one stands. */
  add(vote: HareVote, heardIn: number, tainted: boolean): HareVote | null {
    const entries = this.rounds.get(vote.round) ?? new Map<NodeId, Entry>();
    this.rounds.set(vote.round, entries);
    const earlier = entries.get(vote.smesher);
    if (earlier) earlier.contradictedIn = heardIn;
    else entries.set(vote.smesher, { vote, heardIn, tainted, contradictedIn: null });
    return earlier?.vote ?? null;
  }

  /** The proposals that a majority named in the preround, in order of id. */
  endorsedProposals(minGrade: number): ProposalId[] {
    // Unlike Go, count a proposal once however often a message lists it.
    return this.majorities(PREROUND, minGrade, (vote) => new Set(vote.proposalIds)).sort();
  }

  /** The sets that a majority named in a commit or notify round. */
  endorsedSets(round: number, minGrade: number): Hash32[] {
    return this.majorities(round, minGrade, (vote) => (vote.reference === null ? [] : [vote.reference]));
  }

  /** What the leaders of a propose round offered, the lowest VRF proof first. This is the paper's gradecast. */
  offers(round: number): Offer[] {
    const heldUp = (entry: Entry, allowedDelay: number): boolean =>
      roundsBetween(round, entry.heardIn) <= allowedDelay &&
      (entry.contradictedIn === null || roundsBetween(round, entry.contradictedIn) > 4 - allowedDelay);
    return this.entriesOf(round)
      .filter((entry) => !entry.tainted && heldUp(entry, 2))
      .sort((a, b) => compareProofs(a.vote.proof, b.vote.proof))
      .map((entry) => ({ proposalIds: entry.vote.proposalIds, isSound: heldUp(entry, 1) }));
  }

  /** A malicious sender's seats count, since others may not know of it yet, but they cannot carry a value alone. */
  private majorities<Value>(
    round: number,
    minGrade: number,
    valuesOf: (vote: HareVote) => Iterable<Value>,
  ): Value[] {
    const seats = new Map<Value, number>();
    const withHonestVote = new Set<Value>();
    for (const entry of this.entriesOf(round)) {
      if (gradeOf(entry) < minGrade) continue;
      for (const value of valuesOf(entry.vote)) {
        seats.set(value, (seats.get(value) ?? 0) + entry.vote.seats);
        if (!entry.tainted && entry.contradictedIn === null) withHonestVote.add(value);
      }
    }
    return [...withHonestVote].filter((value) => (seats.get(value) ?? 0) >= this.thresholdSeats);
  }

  private entriesOf(round: number): Entry[] {
    return [...(this.rounds.get(round)?.values() ?? [])];
  }
}
