/** The margin of each candidate, summed over every round of one run. Trusts that votes are authentic and timely. */
import { readUintBE, uintBE } from '../../codec/bytes.ts';
import type { NodeId } from '../../ids.ts';
import { ignoreUnless } from './ignore.ts';
import {
  type Candidate,
  type FirstVote,
  type FollowingVote,
  MAX_LISTED_CANDIDATES,
  MAX_VOTE_BITS,
} from './wire.ts';

export interface Leanings {
  readonly supported: readonly Candidate[];
  readonly undecided: readonly Candidate[];
}

interface Voter {
  /** What the bits of its later votes stand for. */
  readonly listed: readonly Candidate[];
  readonly rounds: Set<number>;
}

export class Tally {
  private readonly admitted = { valid: new Set<Candidate>(), doubtful: new Set<Candidate>() };
  private readonly margins = new Map<Candidate, bigint>();
  private readonly voters = new Map<NodeId, Voter>();
  /** The weight whose first votes call valid a candidate that we did not have. */
  private readonly missed = new Map<Candidate, bigint>();

  constructor(private readonly votesLimit: number) {}

  admit(candidate: Candidate, standing: 'valid' | 'doubtful'): void {
    this.admitted[standing].add(candidate);
    this.margins.set(candidate, 0n);
  }

  /** In rising order, and no more than a first vote can hold. */
  list(standing: 'valid' | 'doubtful'): Candidate[] {
    return [...this.admitted[standing]].sort().slice(0, MAX_LISTED_CANDIDATES);
  }

  /** As in Go, a candidate that is listed twice counts twice. */
  countFirst({ smesher, valid, doubtful }: FirstVote, weight: bigint): void {
    ignoreUnless(
      !this.voters.has(smesher),
      'beacon.repeat-vote',
      'the smesher has cast its first vote already',
    );
    this.voters.set(smesher, {
      listed: [...valid, ...doubtful].slice(0, this.votesLimit),
      rounds: new Set([0]),
    });
    this.add(valid, weight);
    this.add(doubtful, -weight);
    for (const candidate of new Set(valid)) {
      if (!this.margins.has(candidate))
        this.missed.set(candidate, (this.missed.get(candidate) ?? 0n) + weight);
    }
  }

  countFollowing({ smesher, round, bits }: FollowingVote, weight: bigint): void {
    const voter = this.voters.get(smesher);
    ignoreUnless(voter, 'beacon.no-first-vote', "the smesher's first vote is not known");
    ignoreUnless(!voter.rounds.has(round), 'beacon.repeat-vote', `the smesher has voted in round ${round}`);
    voter.rounds.add(round);
    const ayes = readUintBE(bits);
    const votedAs = (bit: bigint): Set<Candidate> =>
      new Set(voter.listed.filter((_, index) => ((ayes >> BigInt(index)) & 1n) === bit));
    this.add(votedAs(1n), weight);
    this.add(votedAs(0n), -weight);
  }

  /** A big-endian number without leading zeros, whose bit i is the smesher's i-th listed candidate. */
  bitsFor(smesher: NodeId, supported: ReadonlySet<Candidate>): Uint8Array | undefined {
    const listed = this.voters.get(smesher)?.listed.slice(0, MAX_VOTE_BITS);
    if (!listed) return undefined;
    const ayes = listed.reduceRight((bits, candidate) => (bits << 1n) | BigInt(supported.has(candidate)), 0n);
    return uintBE(ayes, Math.ceil((listed.findLastIndex((candidate) => supported.has(candidate)) + 1) / 8));
  }

  leanings(decidingMargin: bigint): Leanings {
    const where = (test: (margin: bigint) => boolean): Candidate[] =>
      [...this.margins].filter(([, margin]) => test(margin)).map(([candidate]) => candidate);
    return {
      supported: where((margin) => margin >= decidingMargin),
      undecided: where((margin) => margin < decidingMargin && margin > -decidingMargin),
    };
  }

  /** Candidates that more than this weight called valid before they reached us, if they ever did. */
  missedBy(weight: bigint): Candidate[] {
    return [...this.missed].filter(([, backing]) => backing > weight).map(([candidate]) => candidate);
  }

  private add(candidates: Iterable<Candidate>, weight: bigint): void {
    for (const candidate of candidates) {
      const margin = this.margins.get(candidate);
      if (margin !== undefined) this.margins.set(candidate, margin + weight);
    }
  }
}
