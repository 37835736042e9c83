/**
 * One challenge's way through a PoET round. Each PoET is tried on its own until the deadline, so none that is down,
 * slow or lying costs the round while another works. Every wait is a task on the clock.
 */
import { epochStartMs } from '../../protocol/calendar.ts';
import { fromHex } from '../../protocol/codec/bytes.ts';
import { decode } from '../../protocol/codec/scale.ts';
import type { Signer } from '../../protocol/crypto/signing.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import type { Hash32, PoetRef } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import {
  membershipRoot,
  type PoetHasher,
  poetProofMessageCodec,
  poetRefOf,
  verifyPoetProof,
} from '../../protocol/poet/index.ts';
import { type FinishedRound, isPassingFailure, type PoetClient } from '../poet/client.ts';
import { roundEndMs, roundStartMs } from '../poet/rounds.ts';
import type { Clock } from '../ports.ts';

export interface PoetRoundPorts {
  readonly params: NetworkParams;
  readonly signer: Signer;
  readonly clock: Clock;
  readonly poet: PoetClient;
  /** The challenge goes to these too, and the proof with the most leaves is used. */
  readonly sparePoets?: readonly PoetClient[];
  /** Checks the work. Only a PoET in the same process can do without. */
  readonly poetHasher?: PoetHasher;
}

export interface RoundProof extends FinishedRound {
  readonly poetRef: PoetRef;
  readonly leafCount: bigint;
  /** Of our challenge among the members. */
  readonly position: number;
}

/** Exactly one of `onProof` and `onMiss` is called. */
interface RoundListener {
  at(timeMs: number, task: () => void | Promise<void>): void;
  onRunning(): void;
  onProof(proof: RoundProof): void;
  onMiss(reason: string): Promise<void>;
}

const TRIES_PER_GRACE_PERIOD = 10;
const RETRY_MS = { min: 50, max: 30_000 };
/** Once one proof is in, the other PoETs have this share of the cycle gap. The rest is for our own proof. */
const SHARE_FOR_STRAGGLERS = 0.1;

export function retryDelayMs({ poet }: NetworkParams): number {
  return Math.min(RETRY_MS.max, Math.max(RETRY_MS.min, poet.gracePeriodMs / TRIES_PER_GRACE_PERIOD));
}

function mayPass(error: unknown): boolean {
  return isPassingFailure(error) || !(error instanceof MeshlightError);
}

export class PoetRound {
  /** Those that may hold our challenge, and have not yet given their result. */
  private readonly awaited = new Set<PoetClient>();
  private best: RoundProof | null = null;
  private lastFault = 'no PoET answered';
  private isOver = false;

  constructor(
    private readonly ports: PoetRoundPorts,
    private readonly round: number,
    private readonly challenge: Hash32,
    private readonly listener: RoundListener,
  ) {}

  start(): void {
    const { params, clock, poet, sparePoets = [] } = this.ports;
    const closeMs = roundStartMs(params, this.round);
    for (const each of [poet, ...sparePoets]) {
      // After a restart only the result can tell whether the registration went through.
      if (clock.now() >= closeMs) this.awaited.add(each);
      else this.listener.at(0, () => this.register(each, closeMs));
    }
    this.listener.at(closeMs, () => this.awaitResults());
  }

  private async register(poet: PoetClient, closeMs: number): Promise<void> {
    const { params, clock, signer } = this.ports;
    const { round, challenge } = this;
    if (clock.now() >= closeMs) return;
    try {
      const signature = signer.sign('poet', fromHex(challenge));
      // A call that is still open as the round starts may have landed in it.
      this.awaited.add(poet);
      await poet.register({ round, nodeId: signer.id, challenge, signature });
    } catch (error) {
      this.awaited.delete(poet);
      this.noteFault(error);
      if (mayPass(error))
        this.listener.at(clock.now() + retryDelayMs(params), () => this.register(poet, closeMs));
    }
  }

  private async awaitResults(): Promise<void> {
    const { params, clock } = this.ports;
    const lastMs = epochStartMs(params, this.round + 2);
    if (clock.now() >= lastMs) this.lastFault = 'the node was away until the time to publish had passed';
    if (this.awaited.size === 0 || clock.now() >= lastMs) return this.finish();
    this.listener.onRunning();
    for (const poet of this.awaited)
      this.listener.at(roundEndMs(params, this.round), () => this.collect(poet));
    this.listener.at(lastMs, () => this.finish());
  }

  private async collect(poet: PoetClient): Promise<void> {
    const { params, clock } = this.ports;
    if (this.awaited.size === 0) return this.finish();
    if (this.isOver || !this.awaited.has(poet)) return;
    try {
      this.consider(await poet.result(this.round));
    } catch (error) {
      this.noteFault(error);
      if (mayPass(error))
        return this.listener.at(clock.now() + retryDelayMs(params), () => this.collect(poet));
    }
    this.awaited.delete(poet);
    if (this.awaited.size === 0) return this.finish();
    if (this.best)
      this.listener.at(clock.now() + SHARE_FOR_STRAGGLERS * params.poet.cycleGapMs, () => this.finish());
  }

  private consider({ message, members }: FinishedRound): void {
    const { poetHasher } = this.ports;
    const position = members.indexOf(this.challenge);
    demand(position >= 0, 'poet.left-out', 'the PoET left our challenge out');
    const decoded = decode(poetProofMessageCodec, message);
    demand(
      membershipRoot(members) === decoded.statement,
      'poet.members',
      "the PoET's proof is for other members",
    );
    if (poetHasher) verifyPoetProof(decoded, poetHasher);
    const { leafCount } = decoded.proof;
    if (!this.best || leafCount > this.best.leafCount)
      this.best = { message, members, position, leafCount, poetRef: poetRefOf(decoded) };
  }

  private async finish(): Promise<void> {
    if (this.isOver) return;
    this.isOver = true;
    if (this.best) this.listener.onProof(this.best);
    else await this.listener.onMiss(this.lastFault);
  }

  private noteFault(error: unknown): void {
    this.lastFault = error instanceof Error ? error.message : String(error);
  }
}
