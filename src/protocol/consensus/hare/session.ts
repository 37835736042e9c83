/**
 * Hare3 for one layer: agreement on a set of proposals. The caller feeds in checked votes and calls `step` as each
 * round falls due; there is no clock or key here.
 *
 * In the preround all name the proposals they hold. In each iteration leaders offer a set, the committee commits to
 * the best offer, and notifies that it saw a majority do so. A majority of notifications decides. Locks keep a later
 * iteration from overturning a set that someone may already have decided on.
 */
import { hashOfIds } from '../../crypto/hash.ts';
import type { Hash32, ProposalId } from '../../ids.ts';
import { majorityOf } from '../committee/seats.ts';
import { compareProofs, Inbox, TOP_GRADE } from './inbox.ts';
import type { HareVote, Statement } from './message.ts';
import { iterationOf, Phase, phaseOf, PREROUND, roundAfter, roundOf } from './rounds.ts';

export interface Step {
  /** What a member of this round's committee should say, in any round but the preround. */
  readonly statement: Statement | null;
  /** Given once. */
  readonly coin: boolean | null;
  /** The agreed set, given once. The session goes on for one more iteration, to help others decide. */
  readonly output: readonly ProposalId[] | null;
  /** Null while there is a next round. */
  readonly end: 'agreed' | 'failed' | null;
}

interface Lock {
  readonly set: Hash32;
  /** A hard lock is committed to whatever the leaders offer. A soft one only rules other sets out. */
  readonly isHard: boolean;
}

function containsAll(container: ReadonlySet<ProposalId>, ids: readonly ProposalId[]): boolean {
  return ids.every((id) => container.has(id));
}

export class HareSession {
  private readonly inbox: Inbox;
  /** The offered sets that hold only endorsed proposals, by hash. A majority for any other hash is disregarded. */
  private readonly knownSets = new Map<Hash32, readonly ProposalId[]>();
  private round = PREROUND;
  private lock: Lock | null = null;
  private decided: Hash32 | null = null;
  private lowestProof: Uint8Array | null = null;
  private coinTossed = false;

  constructor(
    committeeSize: number,
    private readonly iterationsLimit: number,
  ) {
    this.inbox = new Inbox(majorityOf(committeeSize));
  }

  /** The round that `step` runs next. */
  get dueRound(): number {
    return this.round;
  }

  /** Only news may be passed to `hear`, or forwarded. */
  isNews(vote: HareVote): boolean {
    return this.inbox.isNews(vote);
  }

  /** Returns the sender's earlier vote if this one contradicts it. */
  hear(vote: HareVote, senderIsMalicious: boolean): HareVote | null {
    if (vote.round === PREROUND && (!this.lowestProof || compareProofs(vote.proof, this.lowestProof) < 0)) {
      this.lowestProof = vote.proof;
    }
    return this.inbox.add(vote, this.round, senderIsMalicious);
  }

  step(): Step {
    const iteration = iterationOf(this.round);
    const phase = phaseOf(this.round);
    this.round = roundAfter(this.round);

    const hasServed = phase === Phase.hardlock && this.decided !== null;
    const output = phase === Phase.hardlock && !hasServed ? this.decide(iteration) : null;
    this.updateLock(iteration, phase);
    const outcome = this.decided === null ? 'failed' : 'agreed';
    return {
      statement: this.statementFor(iteration, phase),
      coin: phase >= Phase.softlock ? this.tossCoin() : null,
      output,
      end: hasServed || iteration >= this.iterationsLimit ? outcome : null,
    };
  }

  private decide(iteration: number): readonly ProposalId[] | null {
    this.decided = this.majoritySet(iteration - 1, Phase.notify, TOP_GRADE);
    return this.proposalsIn(this.decided);
  }

  private updateLock(iteration: number, phase: number): void {
    const isHard = phase === Phase.hardlock;
    if (!isHard && (phase !== Phase.softlock || this.lock?.isHard)) return;
    const set = this.majoritySet(iteration - 1, Phase.commit, isHard ? 4 : 3);
    this.lock = set === null ? null : { set, isHard };
  }

  private statementFor(iteration: number, phase: number): Statement | null {
    if (phase === Phase.propose) {
      const carriedOver = this.proposalsIn(this.majoritySet(iteration - 1, Phase.commit, 2));
      return { proposalIds: carriedOver ?? this.inbox.endorsedProposals(4), reference: null };
    }
    let reference: Hash32 | null = null;
    if (phase === Phase.commit) reference = this.chooseCommitment(iteration);
    if (phase === Phase.notify)
      reference = this.decided ?? this.majoritySet(iteration, Phase.commit, TOP_GRADE);
    return reference === null ? null : { proposalIds: [], reference };
  }

  private chooseCommitment(iteration: number): Hash32 | null {
    const offers = this.inbox
      .offers(roundOf(iteration, Phase.propose))
      .map((offer) => ({ ...offer, set: hashOfIds(offer.proposalIds) }));
    const recognised = new Set(this.inbox.endorsedProposals(2));
    for (const { set, proposalIds } of offers) {
      if (containsAll(recognised, proposalIds)) this.knownSets.set(set, proposalIds);
    }
    if (this.lock?.isHard) return this.lock.set;

    const allowed = new Set(this.inbox.endorsedProposals(3));
    const required = this.inbox.endorsedProposals(TOP_GRADE);
    const committedBefore = this.endorsedSets(iteration - 1, Phase.commit, 1);
    const best = offers.find(
      ({ set, proposalIds, isSound }) =>
        isSound &&
        containsAll(allowed, proposalIds) &&
        (containsAll(new Set(proposalIds), required) || committedBefore.includes(set)) &&
        (this.lock === null || this.lock.set === set),
    );
    return best?.set ?? null;
  }

  private tossCoin(): boolean | null {
    if (this.coinTossed || !this.lowestProof) return null;
    this.coinTossed = true;
    return (this.lowestProof[0] & 1) === 1;
  }

  private endorsedSets(iteration: number, phase: number, minGrade: number): Hash32[] {
    return iteration < 0 ? [] : this.inbox.endorsedSets(roundOf(iteration, phase), minGrade);
  }

  private majoritySet(iteration: number, phase: number, minGrade: number): Hash32 | null {
    return this.endorsedSets(iteration, phase, minGrade).find((set) => this.knownSets.has(set)) ?? null;
  }

  private proposalsIn(set: Hash32 | null): readonly ProposalId[] | null {
    return set === null ? null : (this.knownSets.get(set) ?? null);
  }
}
