/**
 * Runs the beacon protocol over the clock and gossip, for any number of signers. With none it only observes.
 * Steps keep to the epoch's start. Go nodes look at their clock once a second, so theirs lag by up to that much.
 */
import { epochOf, epochStartMs, layerAt } from '../../protocol/calendar.ts';
import { type Codec, decode } from '../../protocol/codec/scale.ts';
import type { BeaconView } from '../../protocol/consensus/beacon/electorate.ts';
import { ignoreUnless } from '../../protocol/consensus/beacon/ignore.ts';
import { ProposalBook } from '../../protocol/consensus/beacon/proposal-book.ts';
import { type BeaconFailure, BeaconRun } from '../../protocol/consensus/beacon/run.ts';
import {
  BEACON_TOPICS,
  type BeaconProposal,
  beaconProposalCodec,
  coinCodec,
  firstVoteCodec,
  followingVoteCodec,
} from '../../protocol/consensus/beacon/wire.ts';
import type { Signer, Verifier } from '../../protocol/crypto/signing.ts';
import type { Beacon } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import type { Cancel, Clock, Gossip, SigningJournal } from '../ports.ts';
import { publishOnce } from './publish-once.ts';

/** The two genesis epochs have no run, so the operator supplies this epoch's beacon. */
const FIRST_RUN_EPOCH = 2;

export interface BeaconServiceOptions {
  readonly params: NetworkParams;
  readonly verifier: Verifier;
  readonly view: BeaconView;
  readonly clock: Clock;
  readonly gossip: Gossip;
  readonly journal: SigningJournal;
  /** Read afresh at every step. */
  readonly signers: readonly Signer[];
  /** `epoch` is the one that uses the beacon, so the one after the run's. */
  onBeacon(epoch: number, beacon: Beacon): void | Promise<void>;
  /** The run gave no beacon for that epoch, which must then come from its ballots. */
  onFailure?(epoch: number, reason: BeaconFailure | 'overslept'): void;
}

export class BeaconService {
  private readonly subscriptions: Cancel[] = [];
  /** For this epoch and the next. */
  private readonly books = new Map<number, ProposalBook>();
  private run: BeaconRun | undefined;
  private cancelTask: Cancel | undefined;
  private lastEpoch = FIRST_RUN_EPOCH - 1;

  constructor(private readonly options: BeaconServiceOptions) {
    const { gossip, params } = options;
    const on = <T>(topic: string, codec: Codec<T>, handle: (message: T, nowMs: number) => void): Cancel =>
      gossip.subscribe(topic, (data) => handle(decode(codec, data), options.clock.now()));
    if (params.beacon.rounds === 0) return;
    this.subscriptions.push(
      on(BEACON_TOPICS.proposal, beaconProposalCodec, (proposal, nowMs) => this.onProposal(proposal, nowMs)),
      on(BEACON_TOPICS.firstVote, firstVoteCodec, (vote) => this.runOf(vote).addFirstVote(vote)),
      on(BEACON_TOPICS.followingVote, followingVoteCodec, (vote, nowMs) =>
        this.runOf(vote).addFollowingVote(vote, nowMs),
      ),
      on(BEACON_TOPICS.coin, coinCodec, (coin) => this.runOf(coin).addCoin(coin)),
    );
  }

  /**
   * Starts the run that settles the next epoch's beacon; its steps are tasks on the clock. Does nothing in the
   * genesis epochs, where the protocol is off, or for an epoch that has had its run.
   * @param startMs Later than the epoch's start only where a whole network resumes together, as a sandbox does.
   * Every signer then sends again what its journal holds, and the run ends as it would have.
   */
  runEpoch(epoch: number, startMs = epochStartMs(this.options.params, epoch)): void {
    const { params, view, verifier, clock } = this.options;
    if (this.subscriptions.length === 0 || epoch <= this.lastEpoch) return;
    this.lastEpoch = epoch;
    if (this.run) this.fail(this.run, 'overslept');
    const run = new BeaconRun(params, view, verifier, epoch, startMs);
    for (const proposal of this.bookOf(epoch).all()) run.addProposal(proposal);
    this.run = run;
    this.cancelTask = clock.schedule(startMs, () => this.beginStep(run));
  }

  stop(): void {
    this.endRun();
    for (const unsubscribe of this.subscriptions.splice(0)) unsubscribe();
  }

  private async beginStep(run: BeaconRun): Promise<void> {
    const { clock, signers } = this.options;
    const { kind, round, startMs, endMs } = run.step;
    // A node that slept through a whole step has missed messages, and what it would send is stale.
    if (clock.now() > endMs && endMs > startMs) return this.fail(run, 'overslept');
    this.cancelTask = clock.schedule(endMs, () => this.endStep(run));
    const duties = signers.map((signer) => ({ signer, duty: run.dutyOf(signer) }));
    for (const { signer, duty } of duties) {
      if (!duty || this.run !== run) continue;
      await publishOnce(
        this.options,
        duty.topic,
        `beacon/${signer.id}/${run.epoch}/${kind}-${round}`,
        duty.sign,
      );
    }
  }

  private async endStep(run: BeaconRun): Promise<void> {
    const outcome = run.advance();
    if (!outcome) return this.beginStep(run);
    if ('failure' in outcome) return this.fail(run, outcome.failure);
    this.endRun();
    await this.options.onBeacon(run.epoch + 1, outcome.beacon);
  }

  private fail(run: BeaconRun, reason: BeaconFailure | 'overslept'): void {
    this.endRun();
    this.options.onFailure?.(run.epoch + 1, reason);
  }

  private endRun(): void {
    this.cancelTask?.();
    this.run = undefined;
  }

  private onProposal(proposal: BeaconProposal, nowMs: number): void {
    const { params } = this.options;
    const { epoch } = proposal;
    const current = this.currentEpoch();
    ignoreUnless(
      epoch === current ||
        (epoch === current + 1 && nowMs > epochStartMs(params, epoch) - params.beacon.gracePeriodMs),
      'beacon.proposal-epoch',
      `a proposal for epoch ${epoch} came in epoch ${current}`,
    );
    const received = this.bookOf(epoch).record(proposal, nowMs);
    if (this.run?.epoch === epoch) this.run.addProposal(received);
  }

  private runOf({ epoch }: { epoch: number }): BeaconRun {
    const { run } = this;
    ignoreUnless(
      run?.epoch === epoch && epoch === this.currentEpoch(),
      'beacon.not-running',
      `the beacon protocol of epoch ${epoch} is not running`,
    );
    return run;
  }

  private bookOf(epoch: number): ProposalBook {
    for (const old of this.books.keys()) if (old < this.currentEpoch()) this.books.delete(old);
    const book = this.books.get(epoch) ?? new ProposalBook(this.options.view, this.options.verifier);
    this.books.set(epoch, book);
    return book;
  }

  private currentEpoch(): number {
    const { params, clock } = this.options;
    return epochOf(params, layerAt(params, clock.now()));
  }
}
