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
}

const VERSION = 1;
const WHAT = 'a PoET registration';
const ROUNDS_KEPT = 3;

export class PoetService implements PoetClient {
  private readonly rounds = new Map<number, Promise<FinishedRound>>();
  private cancelNextRound: Cancel | undefined;

  constructor(private readonly options: PoetServiceOptions) {}

  start(): void {
    const { params, clock } = this.options;
    const round = openRoundAt(params, clock.now());
    // Whoever asks for the result hears of a failure.
    if (round > 0) this.workOn(round - 1).catch(() => undefined);
    this.cancelNextRound = clock.schedule(roundStartMs(params, round), async () => {
      this.start();
      this.rounds.delete(round - ROUNDS_KEPT);
      if (round >= ROUNDS_KEPT) await this.options.store.clear(this.prefixOf(round - ROUNDS_KEPT));
    });
  }

  stop(): void {
    this.cancelNextRound?.();
  }

  async register({ round, nodeId, challenge, signature }: Registration): Promise<void> {
    const { params, verifier, clock, store } = this.options;
    demand(
      verifier.verify('poet', nodeId, fromHex(challenge), signature),
      'poet.registration-signature',
      "the registration is not signed by the smesher's key",
    );
    const key = this.prefixOf(round) + nodeId;
    const stored = await store.get(key);
    if (stored) {
      const isSame = decodeStored<Hash32>(VERSION, stored, WHAT) === challenge;
      demand(isSame, 'poet.second-challenge', `the smesher has another challenge in round ${round}`);
      return;
    }
    if (round !== openRoundAt(params, clock.now())) {
      throw new MeshlightError('poet.round-closed', `PoET round ${round} is not open for registration`);
    }
    await store.write([[key, encodeStored(VERSION, challenge)]]);
  }

  async result(round: number): Promise<FinishedRound> {
    const { params, clock } = this.options;
    if (clock.now() < roundEndMs(params, round)) {
      throw new MeshlightError('poet.round-running', `PoET round ${round} has not ended`);
    }
    return this.workOn(round);
  }

  private workOn(round: number): Promise<FinishedRound> {
    const work = this.rounds.get(round) ?? this.prove(round);
    this.rounds.set(round, work);
    return work;
  }

  private async prove(round: number): Promise<FinishedRound> {
    const { store, worker, leavesPerRound } = this.options;
    // Keys end in the node id, which is the order that go-spacemesh's PoET uses too.
    const registrations = await store.scan(this.prefixOf(round));
    const members = registrations.map(([, stored]) => decodeStored<Hash32>(VERSION, stored, WHAT));
    const statement = membershipRoot(members);
    const message = encode(poetProofMessageCodec, {
      proof: await worker.provePoet(fromHex(statement), leavesPerRound),
      // No node checks who did the work.
      serviceId: new Uint8Array(32),
      roundId: String(round),
      statement,
      signature: new Uint8Array(SIGNATURE_BYTES),
    });
    return { message, members };
  }

  private prefixOf(round: number): string {
    return `${sequenceKey(this.options.storePrefix, round)}/`;
  }
}
