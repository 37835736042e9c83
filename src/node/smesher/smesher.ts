/**
 * Keeps one identity active: PoST data first, then every epoch a challenge, a PoET round, a proof and an ATX.
 * A challenge and an ATX are stored before they are sent, and after a restart the same bytes go out again.
 */
import type { Activation } from '../../protocol/activation/activation.ts';
import { buildAtx, firstChallenge, nextChallenge } from '../../protocol/activation/build.ts';
import { INITIAL_POST_CHALLENGE } from '../../protocol/activation/proofs.ts';
import { type AtxChallenge, atxCodec, atxIdOf, challengeHash } from '../../protocol/activation/wire.ts';
import type { ChainView } from '../../protocol/chain-view.ts';
import { fromHex } from '../../protocol/codec/bytes.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import type { Signer } from '../../protocol/crypto/signing.ts';
import { invariant, MeshlightError } from '../../protocol/errors.ts';
import { type Address, type AtxId, ZERO_ID_32 } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { membershipPath, poetProofMessageCodec, poetRefOf } from '../../protocol/poet/index.ts';
import type { Post } from '../../protocol/post/wire.ts';
import type { PoetClient } from '../poet/client.ts';
import { openRoundAt, roundEndMs, roundStartMs } from '../poet/rounds.ts';
import type { Clock } from '../ports.ts';
import { Allocation, type AllocationPorts } from './allocation.ts';
import type { SignedAtx, SmesherRecord } from './smesher-record.ts';
import { StepWriter } from './step-writer.ts';
import type { TimelineStep } from './steps.ts';

export interface SmesherOptions extends AllocationPorts {
  readonly params: NetworkParams;
  readonly signer: Signer;
  readonly coinbase: Address;
  readonly units: number;
  readonly record: SmesherRecord;
  readonly view: Pick<ChainView, 'activation' | 'activationsOf' | 'activationsActingIn' | 'isMalicious'>;
  readonly clock: Clock;
  readonly poet: PoetClient;
  publish(signed: SignedAtx): Promise<void>;
  /** A later step replaces an earlier one with the same key. */
  onStep(step: TimelineStep): void;
  /** The smesher has stopped. Not called for the abort signal. */
  onFailure(error: unknown): void;
}

export class Smesher {
  private readonly allocation: Allocation;
  private readonly steps: StepWriter;
  private wantedUnits: number;
  private initialPost: Post | null = null;

  constructor(private readonly options: SmesherOptions) {
    const { params, signer, record, clock, onStep } = options;
    this.allocation = new Allocation(params.post, signer.id, record, options);
    this.steps = new StepWriter(params, clock, onStep);
    this.wantedUnits = options.units;
  }

  /** It runs until the signal aborts. */
  start(): void {
    this.at(0, () => this.resume());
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

  private async resume(): Promise<void> {
    const { record, view } = this.options;
    const { signed, challenge } = record;
    // To go on without an ATX that was signed would reuse its predecessor, which is malfeasance.
    if (signed && !view.activation(atxIdOf(decode(atxCodec, signed.atx)))) await this.publish(signed);
    this.grow(this.wantedUnits);
    if (challenge) await this.register(challenge);
    else if (this.latestAtx) this.awaitRegistration();
    else this.inBackground(() => this.prepare());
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
      record.commitment ?? this.latestAtx?.commitment ?? this.highestAtx(this.nextPublishEpoch());
    if (record.commitment === null) await record.saveCommitment(commitment);
    await this.allocation.growTo(this.wantedUnits, commitment, this.steps.labels());
  }

  private nextPublishEpoch(): number {
    const { params, clock } = this.options;
    return Math.max(openRoundAt(params, clock.now()), this.latestAtx?.publishEpoch ?? 0) + 1;
  }

  /** As late as is safe, so that the positioning ATX is as high as can be. */
  private registrationMs(publishEpoch: number): number {
    const { params } = this.options;
    return roundStartMs(params, publishEpoch - 1) - params.poet.gracePeriodMs;
  }

  private awaitRegistration(): void {
    const epoch = this.nextPublishEpoch();
    this.steps.roundPlanned(epoch);
    this.at(this.registrationMs(epoch), async () => {
      const challenge = this.buildChallenge(epoch);
      await this.options.record.saveChallenge(challenge);
      await this.register(challenge);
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
    const { params, view } = this.options;
    const honest = view.activationsActingIn(publishEpoch).filter(({ smesher }) => !view.isMalicious(smesher));
    const highest = honest.reduce((a, b) => (a && a.height >= b.height ? a : b), this.latestAtx);
    return highest?.id ?? params.goldenAtx;
  }

  private async register(challenge: AtxChallenge): Promise<void> {
    const { params, signer, poet } = this.options;
    const round = challenge.publishEpoch - 1;
    const hash = challengeHash(challenge);
    try {
      await poet.register({
        round,
        nodeId: signer.id,
        challenge: hash,
        signature: signer.sign('poet', fromHex(hash)),
      });
    } catch (error) {
      if (error instanceof MeshlightError && error.code.startsWith('poet.'))
        return this.giveUp(challenge, error.message);
      throw error;
    }
    this.steps.roundPlanned(challenge.publishEpoch);
    this.at(roundStartMs(params, round), () => this.steps.roundRunning(challenge.publishEpoch));
    this.at(roundEndMs(params, round), () => this.inBackground(() => this.proveAndSign(challenge)));
  }

  private async proveAndSign(challenge: AtxChallenge): Promise<void> {
    const { params, signer, coinbase, poet, record } = this.options;
    const epoch = challenge.publishEpoch;
    const { message, members } = await poet.result(epoch - 1);
    const position = members.indexOf(challengeHash(challenge));
    if (position < 0) return this.giveUp(challenge, 'the PoET left our challenge out');
    const round = decode(poetProofMessageCodec, message);
    const poetRef = poetRefOf(round);
    this.steps.roundDone(epoch, round.proof.leafCount, members.length);
    const { post, numUnits, vrfNonce } = await this.steps.proof(epoch, () =>
      this.allocation.prove(fromHex(poetRef)),
    );

    const previous = this.latestAtx;
    if ((previous?.id ?? ZERO_ID_32) !== challenge.previous) {
      throw new MeshlightError(
        'smesher.duplicate',
        'this identity has published from elsewhere, so it stops here',
      );
    }
    const atx = buildAtx(signer, challenge, {
      coinbase,
      numUnits,
      membership: membershipPath(members, position),
      post,
      poetRef,
      labelsPerUnit: params.post.labelsPerUnit,
      vrfNonce: vrfNonce === previous?.vrfNonce ? null : vrfNonce,
    });
    const signed = { atx: encode(atxCodec, atx), poetProof: message };
    await record.saveSigned(signed);
    this.at(0, async () => {
      await this.publish(signed);
      this.grow(this.wantedUnits);
      this.awaitRegistration();
    });
  }

  private async publish(signed: SignedAtx): Promise<void> {
    await this.options.publish(signed);
    const activation = this.options.view.activation(atxIdOf(decode(atxCodec, signed.atx)));
    invariant(activation, 'our own node holds what it has published');
    this.steps.published(activation);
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
