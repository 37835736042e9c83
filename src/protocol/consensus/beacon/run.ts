/**
 * One run of the beacon protocol, which in epoch E settles the beacon of E + 1 (go-spacemesh, beacon/).
 * The caller feeds it messages and calls `advance` when each step ends. It trusts the view and no message.
 */
import type { Activation } from '../../activation/activation.ts';
import { epochStartMs } from '../../calendar.ts';
import { fromHex, toHex } from '../../codec/bytes.ts';
import { encode } from '../../codec/scale.ts';
import { hashAll } from '../../crypto/hash.ts';
import type { Signer, Verifier } from '../../crypto/signing.ts';
import { demand } from '../../errors.ts';
import type { Beacon } from '../../ids.ts';
import type { BeaconParams, NetworkParams } from '../../params.ts';
import { type BeaconView, Electorate } from './electorate.ts';
import { ignoreUnless } from './ignore.ts';
import { atxOfSender, type ReceivedProposal } from './proposal-book.ts';
import { type Leanings, Tally } from './tally.ts';
import { decidingMargin } from './thresholds.ts';
import { type BeaconStep, firstStep, nextVotesOpenMs, stepAfter } from './timetable.ts';
import { drawCoin, WeakCoin } from './weak-coin.ts';
import {
  BEACON_BYTES,
  BEACON_TOPICS,
  beaconProposalCodec,
  type Candidate,
  type Coin,
  coinVrfInput,
  type FirstVote,
  firstVoteBodyCodec,
  type FollowingVote,
  followingVoteBodyCodec,
  signFirstVote,
  signFollowingVote,
  proposalVrfInput,
} from './wire.ts';

export type BeaconFailure = 'no-weight' | 'no-coin' | 'no-winner' | 'missed-proposal';
export type BeaconOutcome = { readonly beacon: Beacon } | { readonly failure: BeaconFailure };

/** A message that a signer owes in the current step. */
export interface Duty {
  readonly topic: string;
  sign(): Uint8Array;
}

export class BeaconRun {
  step: BeaconStep;
  private readonly params: BeaconParams;
  private readonly proposalsCloseMs: number;
  private readonly electorate: Electorate;
  private readonly decidingMargin: bigint;
  private readonly tally: Tally;
  private readonly coin = new WeakCoin();
  private leanings: Leanings = { supported: [], undecided: [] };
  /** What we back, as of the last round that has ended. */
  private supported: ReadonlySet<Candidate> = new Set();

  constructor(
    network: NetworkParams,
    private readonly view: BeaconView,
    private readonly verifier: Verifier,
    readonly epoch: number,
    startMs: number,
  ) {
    const params = network.beacon;
    this.params = params;
    this.step = firstStep(params, startMs);
    this.proposalsCloseMs = this.step.endMs;
    this.electorate = new Electorate(params, view, epoch, epochStartMs(network, epoch));
    this.decidingMargin = decidingMargin(params.theta, this.electorate.weight);
    this.tally = new Tally(params.votesLimit);
  }

  addProposal({ atx, proof, receivedMs }: ReceivedProposal): void {
    const standing = this.electorate.standingOf(atx, proof, receivedMs - this.proposalsCloseMs);
    if (standing !== 'void') this.tally.admit(toHex(proof.subarray(0, BEACON_BYTES)), standing);
  }

  addFirstVote(vote: FirstVote): void {
    ignoreUnless(this.step.round === 0, 'beacon.vote-round', 'the first voting round is over');
    const atx = atxOfSender(this.view, vote);
    demand(
      this.verifier.verify('beaconFirstVote', vote.smesher, encode(firstVoteBodyCodec, vote), vote.signature),
      'beacon.signature',
      "the first vote's signature does not verify",
    );
    this.tally.countFirst(vote, this.electorate.voteWeight(atx));
  }

  addFollowingVote(vote: FollowingVote, receivedMs: number): void {
    const { round } = this.step;
    ignoreUnless(
      vote.round === round ||
        (vote.round === round + 1 && receivedMs > nextVotesOpenMs(this.params, this.step)),
      'beacon.vote-round',
      `a vote for round ${vote.round} came in round ${round}`,
    );
    const atx = atxOfSender(this.view, vote);
    demand(
      this.verifier.verify(
        'beaconFollowingVote',
        vote.smesher,
        encode(followingVoteBodyCodec, vote),
        vote.signature,
      ),
      'beacon.signature',
      "the vote's signature does not verify",
    );
    this.tally.countFollowing(vote, this.electorate.voteWeight(atx));
  }

  /** Go passes on early coins unchecked, so a bad one is never the sender's fault. */
  addCoin(coin: Coin): void {
    const { kind, round } = this.step;
    ignoreUnless(
      coin.round > 0 &&
        (coin.round === round || (coin.round === round + 1 && (kind === 'coin' || round === 0))),
      'beacon.coin-round',
      `a coin for round ${coin.round} came in round ${round}`,
    );
    const atx = atxOfSender(this.view, coin);
    // Go draws from unit 0, and yet accepts one unit past the last.
    ignoreUnless(
      coin.unit <= this.electorate.coinUnits(atx),
      'beacon.coin-unit',
      `the smesher has no unit ${coin.unit}`,
    );
    ignoreUnless(this.coin.wouldLead(coin), 'beacon.coin-beaten', 'a lesser coin is known');
    ignoreUnless(
      this.verifier.verifyVrf(coin.smesher, coinVrfInput(atx.vrfNonce, coin), coin.proof),
      'beacon.coin-vrf',
      "the coin's VRF proof does not verify",
    );
    this.coin.lead(coin);
  }

  /** What the signer owes is fixed by this call, whatever arrives before it signs. */
  dutyOf(signer: Signer): Duty | undefined {
    const { epoch, electorate } = this;
    const { kind, round } = this.step;
    const atx = this.view.activationActingIn(epoch, signer.id);
    if (!atx || electorate.isMalicious(atx)) return undefined;
    if (kind === 'propose') return this.proposalOf(signer, atx);
    if (kind === 'vote') return this.voteOf(signer);
    if (electorate.coinUnits(atx) === 0) return undefined;
    return {
      topic: BEACON_TOPICS.coin,
      sign: () => drawCoin(signer, atx.vrfNonce, electorate.coinUnits(atx), epoch, round),
    };
  }

  /** Ends the current step. An outcome ends the run. */
  advance(): BeaconOutcome | undefined {
    const { kind, round } = this.step;
    if (this.electorate.weight === 0n) return { failure: 'no-weight' };
    if (kind === 'vote') {
      // Votes that come once the coin is out could have been cast knowing it, so they wait for the next round.
      this.leanings = this.tally.leanings(this.decidingMargin);
      this.supported = new Set(this.leanings.supported);
    } else if (kind === 'coin') {
      const heads = this.coin.flip(round);
      if (heads === undefined) return { failure: 'no-coin' };
      if (heads) this.supported = new Set([...this.leanings.supported, ...this.leanings.undecided]);
    }
    this.step = stepAfter(this.params, this.step);
    return this.step.kind === 'finish' ? this.outcome() : undefined;
  }

  private proposalOf(signer: Signer, atx: Activation): Duty | undefined {
    const { epoch } = this;
    const proof = signer.proveVrf(proposalVrfInput(atx.vrfNonce, epoch));
    if (this.electorate.standingOf(atx, proof, 0) === 'void') return undefined;
    return {
      topic: BEACON_TOPICS.proposal,
      sign: () => encode(beaconProposalCodec, { epoch, smesher: signer.id, proof }),
    };
  }

  private voteOf(signer: Signer): Duty | undefined {
    const { epoch, tally } = this;
    const { round } = this.step;
    if (round === 0) {
      const body = { epoch, valid: tally.list('valid'), doubtful: tally.list('doubtful') };
      return { topic: BEACON_TOPICS.firstVote, sign: () => signFirstVote(signer, body) };
    }
    const bits = tally.bitsFor(signer.id, this.supported);
    return (
      bits && {
        topic: BEACON_TOPICS.followingVote,
        sign: () => signFollowingVote(signer, { epoch, round, bits }),
      }
    );
  }

  private outcome(): BeaconOutcome {
    // Go would hash what it has, and then spend an epoch on a beacon that nobody shares. Ballots know better.
    const missed = this.tally.missedBy(this.electorate.weight / 2n);
    if (missed.some((candidate) => !this.supported.has(candidate))) return { failure: 'missed-proposal' };
    if (this.supported.size === 0) return { failure: 'no-winner' };
    return { beacon: toHex(hashAll([...this.supported].sort().map(fromHex)).subarray(0, BEACON_BYTES)) };
  }
}
