/**
 * A PoET inside the process. Each round does a fixed amount of sequential work on its members' challenges, so a
 * round that a restart interrupts gives the same proof when it is done again. Only registrations are stored.
 */
import { fromHex } from '../../protocol/codec/bytes.ts';
import { encode } from '../../protocol/codec/scale.ts';
import { SIGNATURE_BYTES, type Verifier } from '../../protocol/crypto/signing.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import type { Hash32 } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { membershipRoot, poetProofMessageCodec, type PoetWorker } from '../../protocol/poet/index.ts';
import type { Cancel, Clock, Store } from '../ports.ts';
import { sequenceKey } from '../store-keys.ts';
import { decodeStored, encodeStored } from '../stored-json.ts';
import { Turns } from '../turns.ts';
import type { FinishedRound, PoetClient, Registration } from './client.ts';
import { openRoundAt, roundEndMs, roundStartMs } from './rounds.ts';

export interface PoetServiceOptions {
  readonly params: NetworkParams;
  readonly verifier: Verifier;
  readonly worker: PoetWorker;
  readonly clock: Clock;
  readonly store: Store;
  readonly storePrefix: string;
  readonly leavesPerRound: number;
  /** Named in each proof. No node checks who did the work. */
  readonly serviceKey?: Uint8Array;
  readonly maxMembers?: number;
}

const VERSION = 1;
const WHAT = 'a PoET registration';
const ROUNDS_KEPT = 3;
const DEFAULT_MAX_MEMBERS = 10_000;

export class PoetService implements PoetClient {
  private readonly rounds = new Map<number, Promise<FinishedRound>>();
  private cancelNextRound: Cancel | undefined;
  private open = { round: -1, members: 0 };
  /** Registrations and the closing of a round take turns, so that none is confirmed and then left out. */
  private readonly turns = new Turns();

  constructor(private readonly options: PoetServiceOptions) {}

  get openRound(): number {
    return openRoundAt(this.options.params, this.options.clock.now());
  }

  start(): void {
    const { params, clock } = this.options;
    const round = this.openRound;
    // Whoever asks for the result, or registers, hears of a failure.
    if (round > 0) this.workOn(round - 1).catch(() => undefined);
    this.cancelNextRound = clock.schedule(roundStartMs(params, round), async () => {
      this.start();
      await this.forgetBefore(this.openRound - ROUNDS_KEPT).catch(() => undefined);
    });
  }

  stop(): void {
    this.cancelNextRound?.();
  }

  async register(registration: Registration): Promise<void> {
    const { nodeId, challenge, signature } = registration;
    demand(
      this.options.verifier.verify('poet', nodeId, fromHex(challenge), signature),
      'poet.registration-signature',
      "the registration is not signed by the smesher's key for this network",
    );
    await this.turns.take(() => this.enter(registration));
  }

  async result(round: number): Promise<FinishedRound> {
    const { params, clock } = this.options;
    if (clock.now() < roundEndMs(params, round)) {
      throw new MeshlightError('poet.round-running', `PoET round ${round} has not ended`);
    }
    if (round < this.openRound - ROUNDS_KEPT) {
      throw new MeshlightError('poet.round-forgotten', `PoET round ${round} is no longer kept`);
    }
    return this.workOn(round);
  }

  private async enter({ round, nodeId, challenge }: Registration): Promise<void> {
    const { store, maxMembers = DEFAULT_MAX_MEMBERS } = this.options;
    const key = this.prefixOf(round) + nodeId;
    const stored = await store.get(key);
    if (stored) {
      const isSame = decodeStored<Hash32>(VERSION, stored, WHAT) === challenge;
      demand(isSame, 'poet.second-challenge', `the smesher has another challenge in round ${round}`);
      return;
    }
    if (round !== this.openRound || this.rounds.has(round)) {
      throw new MeshlightError('poet.round-closed', `PoET round ${round} is not open for registration`);
    }
    if (this.open.round !== round)
      this.open = { round, members: (await store.scan(this.prefixOf(round))).length };
    if (this.open.members >= maxMembers) {
      throw new MeshlightError('poet.round-full', `PoET round ${round} has its ${maxMembers} members`);
    }
    await store.write([[key, encodeStored(VERSION, challenge)]]);
    this.open.members++;
  }

  private workOn(round: number): Promise<FinishedRound> {
    const work =
      this.rounds.get(round) ??
      this.prove(round).catch((error: unknown) => {
        // The next to ask starts it again.
        this.rounds.delete(round);
        throw error;
      });
    this.rounds.set(round, work);
    return work;
  }

  private async prove(round: number): Promise<FinishedRound> {
    const { store, worker, leavesPerRound, serviceKey = new Uint8Array(32) } = this.options;
    // Keys end in the node id, which is the order that go-spacemesh's PoET uses too.
    const registrations = await this.turns.take(() => store.scan(this.prefixOf(round)));
    const members = registrations.map(([, stored]) => decodeStored<Hash32>(VERSION, stored, WHAT));
    const statement = membershipRoot(members);
    const message = encode(poetProofMessageCodec, {
      proof: await worker.provePoet(fromHex(statement), leavesPerRound),
      serviceId: serviceKey,
      roundId: String(round),
      statement,
      signature: new Uint8Array(SIGNATURE_BYTES),
    });
    return { message, members };
  }

  private async forgetBefore(firstKept: number): Promise<void> {
    const { store, storePrefix } = this.options;
    for (const round of this.rounds.keys()) if (round < firstKept) this.rounds.delete(round);
    for (;;) {
      const [oldest] = await store.scan(storePrefix, { limit: 1 });
      const round = oldest ? parseInt(oldest[0].slice(storePrefix.length), 10) : firstKept;
      if (!(round < firstKept)) return;
      await store.clear(this.prefixOf(round));
    }
  }

  private prefixOf(round: number): string {
    return `${sequenceKey(this.options.storePrefix, round)}/`;
  }
}
