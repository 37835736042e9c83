/**
 * Keeps one identity active: PoST data first, then every epoch a challenge, a PoET round, a proof and an ATX.
 * A challenge and an ATX are stored before they are sent, and after a restart the same bytes go out again.
 */
import type { Activation } from '../../protocol/activation/activation.ts';
import { buildAtx, firstChallenge, nextChallenge } from '../../protocol/activation/build.ts';
import { INITIAL_POST_CHALLENGE } from '../../protocol/activation/proofs.ts';
import { type AtxChallenge, atxCodec, atxIdOf, challengeHash } from '../../protocol/activation/wire.ts';
import { epochOf, layerAt } from '../../protocol/calendar.ts';
import type { ChainView } from '../../protocol/chain-view.ts';
import { fromHex } from '../../protocol/codec/bytes.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import { demand, InvalidError, invariant, MeshlightError } from '../../protocol/errors.ts';
import { type Address, type AtxId, ZERO_ID_32 } from '../../protocol/ids.ts';
import { membershipPath } from '../../protocol/poet/index.ts';
import type { Post } from '../../protocol/post/wire.ts';
import { openRoundAt, roundStartMs } from '../poet/rounds.ts';
import { Allocation, type AllocationPorts, type ProvedAllocation } from './allocation.ts';
import { PoetRound, type PoetRoundPorts, retryDelayMs, type RoundProof } from './poet-round.ts';
import type { SignedAtx, SmesherRecord } from './smesher-record.ts';
import { StepWriter } from './step-writer.ts';
import type { TimelineStep } from './steps.ts';

export interface SmesherOptions extends AllocationPorts, PoetRoundPorts {
  readonly coinbase: Address;
  readonly units: number;
  readonly record: SmesherRecord;
  readonly view: Pick<ChainView, 'activation' | 'activationsOf' | 'activationsActingIn' | 'isMalicious'>;
  /** While this is false the view may lack the identity's own ATXs, so nothing is chosen or signed. */
  knowsNetwork?(): boolean;
  /** False for an ATX that some nodes refuse, as they would all that builds on it. */
  isSound?(id: AtxId): boolean;
  publish(signed: SignedAtx): Promise<void>;
  /** A later step replaces an earlier one with the same key. */
  onStep(step: TimelineStep): void;
  /** The smesher has stopped. Not called for the abort signal. */
  onFailure(error: unknown): void;
}

/** Go looks this many epochs back for the highest ATX. */
const POSITIONING_EPOCHS = 2;

export class Smesher {
  private readonly allocation: Allocation;
  private readonly steps: StepWriter;
  private wantedUnits: number;
  private initialPost: Post | null = null;
  /** The identity's newest ATX as far as this run accounts for it. Any other was signed elsewhere. */
  private lastOwn: AtxId = ZERO_ID_32;

  constructor(private readonly options: SmesherOptions) {
    const { params, signer, record, clock, onStep } = options;
    this.allocation = new Allocation(params.post, signer.id, record, options);
    this.steps = new StepWriter(params, clock, onStep);
    this.wantedUnits = options.units;
  }

  /** It runs until the signal aborts. */
  start(): void {
    this.onceInformed(0, () => this.resume());
  }

  /** Before the first ATX is out, the new size waits: the initial proof has fixed that ATX's. */
  grow(units: number): void {
    this.wantedUnits = Math.max(this.wantedUnits, units);
    if (this.latestAtx) this.makeLabels().catch((error) => this.fail(error));
  }

  idle(): Promise<void> {
    return this.allocation.idle();
  }

  private get latestAtx(): Activation | undefined {
    const own = this.options.view.activationsOf(this.options.signer.id);
    return own.reduce<Activation | undefined>(
      (a, b) => (a && a.publishEpoch >= b.publishEpoch ? a : b),
      undefined,
    );
  }

  private get currentEpoch(): number {
    const { params, clock } = this.options;
    return epochOf(params, layerAt(params, clock.now()));
  }

  private async resume(): Promise<void> {
    const { record, view } = this.options;
    const { signed, challenge } = record;
    const atx = signed && decode(atxCodec, signed.atx);
    const known = atx && view.activation(atxIdOf(atx));
    this.lastOwn = known?.id ?? atx?.previous ?? challenge?.previous ?? this.latestAtx?.id ?? ZERO_ID_32;
    await this.checkSoleSigner();
    // To go on without an ATX that was signed would reuse its predecessor, which is malfeasance.
    const isDue = signed && (!known || known.publishEpoch >= this.currentEpoch);
    if (isDue && !(await this.publish(signed))) return;
    this.grow(this.wantedUnits);
    if (challenge) this.enterRound(challenge);
    else if (this.latestAtx) this.awaitRegistration();
    else this.inBackground(() => this.prepare());
  }

  private async checkSoleSigner(): Promise<void> {
    const { view, signer, record } = this.options;
    demand(
      !view.isMalicious(signer.id),
      'smesher.disqualified',
      'the network holds proof that this identity signed twice, so it can earn nothing any more',
    );
    if ((this.latestAtx?.id ?? ZERO_ID_32) === this.lastOwn) return;
    await record.disown();
    throw new MeshlightError(
      'smesher.duplicate',
      'this identity has published from elsewhere, so it stops here; start it again once the other copy is off',
    );
  }

  private async prepare(): Promise<void> {
    await this.makeLabels();
    this.initialPost = await this.steps.initialProof(async () => {
      return (await this.allocation.prove(INITIAL_POST_CHALLENGE)).post;
    });
    this.awaitRegistration();
  }

  private async makeLabels(): Promise<void> {
    const { record } = this.options;
    const commitment =
      this.latestAtx?.commitment ?? record.commitment ?? this.highestAtx(this.nextPublishEpoch());
    demand(
      commitment === (record.commitment ?? commitment),
      'smesher.commitment',
      `the PoST data here is for commitment ATX ${record.commitment}, but the identity's first ATX names ${commitment}`,
    );
    if (record.commitment === null) await record.saveCommitment(commitment);
    await this.allocation.growTo(this.wantedUnits, commitment, this.steps.labels());
  }

  private nextPublishEpoch(): number {
    const { params, clock, record } = this.options;
    const latest = this.latestAtx?.publishEpoch ?? 0;
    // Whoever signed the last ATX elsewhere may have registered for the next. If they are still there, it will show.
    const taken = latest > 0 && !record.hasSigned(latest) ? latest + 1 : latest;
    return Math.max(openRoundAt(params, clock.now()), taken) + 1;
  }

  /** As late as is safe, so that the positioning ATX is as high as can be. */
  private registrationMs(publishEpoch: number): number {
    const { params } = this.options;
    return roundStartMs(params, publishEpoch - 1) - params.poet.gracePeriodMs;
  }

  private awaitRegistration(): void {
    const epoch = this.nextPublishEpoch();
    this.steps.roundPlanned(epoch);
    this.onceInformed(this.registrationMs(epoch), async () => {
      await this.checkSoleSigner();
      if (this.nextPublishEpoch() > epoch) {
        this.steps.roundMissed(epoch, 'the node was asleep or catching up when registration closed');
        return this.awaitRegistration();
      }
      const challenge = this.buildChallenge(epoch);
      await this.options.record.saveChallenge(challenge);
      this.enterRound(challenge);
    });
  }

  private buildChallenge(epoch: number): AtxChallenge {
    const { latestAtx, initialPost } = this;
    const { commitment } = this.options.record;
    const positioning = this.highestAtx(epoch);
    if (latestAtx) return nextChallenge(epoch, positioning, latestAtx);
    invariant(initialPost && commitment, 'the first challenge follows the initial proof');
    return firstChallenge(epoch, positioning, commitment, initialPost);
  }

  /** Among those that an ATX of the epoch may build on. */
  private highestAtx(publishEpoch: number): AtxId {
    const { params, view, isSound = (): boolean => true } = this.options;
    let highest = this.latestAtx;
    // Epochs in which nobody published do not count, or a newcomer would start below every block.
    for (let epoch = publishEpoch, searched = 0; epoch > 0 && searched < POSITIONING_EPOCHS; epoch--) {
      const honest = view
        .activationsActingIn(epoch)
        .filter(({ id, smesher }) => !view.isMalicious(smesher) && isSound(id));
      highest = honest.reduce((a, b) => (a && a.height >= b.height ? a : b), highest);
      if (honest.length > 0) searched++;
    }
    return highest?.id ?? params.goldenAtx;
  }

  private enterRound(challenge: AtxChallenge): void {
    const epoch = challenge.publishEpoch;
    this.steps.roundPlanned(epoch);
    new PoetRound(this.options, epoch - 1, challengeHash(challenge), {
      at: (timeMs, task) => this.at(timeMs, task),
      onRunning: () => this.steps.roundRunning(epoch),
      onProof: (proof) => this.inBackground(() => this.prove(challenge, proof)),
      onMiss: (reason) => this.giveUp(challenge, reason),
    }).start();
  }

  private async prove(challenge: AtxChallenge, round: RoundProof): Promise<void> {
    const epoch = challenge.publishEpoch;
    this.steps.roundDone(epoch, round.leafCount, round.members.length);
    const proved = await this.steps.proof(epoch, () => this.allocation.prove(fromHex(round.poetRef)));
    this.onceInformed(0, async () => {
      await this.checkSoleSigner();
      if (this.currentEpoch > epoch + 1)
        return this.giveUp(challenge, 'it was over before the proof was ready');
      const signed = this.sign(challenge, round, proved);
      await this.options.record.saveSigned(signed, epoch);
      if (!(await this.publish(signed))) return;
      this.grow(this.wantedUnits);
      this.awaitRegistration();
    });
  }

  private sign(
    challenge: AtxChallenge,
    round: RoundProof,
    { post, numUnits, vrfNonce }: ProvedAllocation,
  ): SignedAtx {
    const { params, signer, coinbase } = this.options;
    const atx = buildAtx(signer, challenge, {
      coinbase,
      numUnits,
      membership: membershipPath(round.members, round.position),
      post,
      poetRef: round.poetRef,
      labelsPerUnit: params.post.labelsPerUnit,
      vrfNonce: vrfNonce === this.latestAtx?.vrfNonce ? null : vrfNonce,
    });
    return { atx: encode(atxCodec, atx), poetProof: round.message };
  }

  /** Once our own node holds the ATX, peers will find it there even if sending it has failed. Says whether to go on. */
  private async publish(signed: SignedAtx): Promise<boolean> {
    const { params, clock, view } = this.options;
    const id = atxIdOf(decode(atxCodec, signed.atx));
    const isRepeat = view.activation(id) !== undefined;
    try {
      await this.options.publish(signed);
    } catch (error) {
      if (error instanceof InvalidError || !(error instanceof MeshlightError)) throw error;
    }
    const activation = view.activation(id);
    if (!activation) {
      // The node fell out of sync just now. The stored ATX is the first thing that a resumed run sends.
      this.onceInformed(clock.now() + retryDelayMs(params), () => this.resume());
      return false;
    }
    this.lastOwn = id;
    if (!isRepeat) this.steps.published(activation);
    return true;
  }

  /** No ATX was signed for the challenge, so another may take its place. */
  private async giveUp(challenge: AtxChallenge, reason: string): Promise<void> {
    this.steps.roundMissed(challenge.publishEpoch, reason);
    this.initialPost = challenge.initialPost;
    await this.options.record.saveChallenge(null);
    this.awaitRegistration();
  }

  /** Time goes on while the job runs, but a virtual clock stops at the next registration until it is done. */
  private inBackground(job: () => Promise<void>): void {
    const { params, clock } = this.options;
    const dueMs = this.registrationMs(openRoundAt(params, clock.now()) + 1);
    const running = job().catch((error) => this.fail(error));
    clock.schedule(dueMs, () => running);
  }

  private onceInformed(timeMs: number, task: () => Promise<void>): void {
    const { params, clock, knowsNetwork } = this.options;
    this.at(timeMs, () => {
      if (knowsNetwork?.() ?? true) return task();
      return this.onceInformed(clock.now() + retryDelayMs(params), task);
    });
  }

  private at(timeMs: number, task: () => void | Promise<void>): void {
    this.options.clock.schedule(timeMs, async () => {
      try {
        if (!this.options.signal.aborted) await task();
      } catch (error) {
        this.fail(error);
      }
    });
  }

  private fail(error: unknown): void {
    if (!this.options.signal.aborted) this.options.onFailure(error);
  }
}
