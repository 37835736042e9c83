/**
 * A private network in one process: a PoET, three resident nodes and the visitor's, on a clock of its own.
 *
 * As each layer ends, the clock and every node's log are stored in one write, so a restart finds the whole network
 * at one instant and runs the interrupted layer again. What an identity signs is stored at once, ahead of that, and
 * so the second run of a layer sends the bytes of the first.
 */
import { lastGenesisLayer, layerAt, layerStartMs } from '../../protocol/calendar.ts';
import { readConfig } from '../../protocol/config/index.ts';
import { createVerifier } from '../../protocol/crypto/signing.ts';
import { demand, invariant } from '../../protocol/errors.ts';
import { SandboxAccounts } from '../accounts/sandbox-accounts.ts';
import { OBJECT_TYPES } from '../archive/format.ts';
import { type WireObject, writeArchive } from '../archive/index.ts';
import { createBreather } from '../breather.ts';
import type { Network } from '../chain/chain.ts';
import { describeChain } from '../chain/describe.ts';
import type { Host } from '../host.ts';
import { MemoryNetwork } from '../memory/memory-network.ts';
import { VirtualClock } from '../memory/virtual-clock.ts';
import { PoetService } from '../poet/poet-service.ts';
import type { LabelSource } from '../post/index.ts';
import type { ChainReport } from '../report.ts';
import type { TimelineStep } from '../smesher/steps.ts';
import { decodeStored, encodeStored } from '../stored-json.ts';
import { createGenesis, MEMBER_COUNT, type SandboxGenesis } from './genesis.ts';
import { folderName, KEYS } from './layout.ts';
import { Member, type Surroundings } from './member.ts';
import { createPacer } from './pacer.ts';
import { sharingHashes } from './shared-compute.ts';
import { SANDBOX_UNITS, type SandboxSettings, type SandboxStatus } from './status.ts';
import { VisitorView } from './visitor-view.ts';

export interface SandboxOptions {
  /** For a new sandbox only. */
  readonly settings?: SandboxSettings;
  /** Makes the visitor's labels, in place of the host's compute. */
  readonly labels?: LabelSource;
  readonly onStatus?: (status: SandboxStatus) => void;
}

export interface RunOptions {
  /** Return once this layer has ended. */
  readonly untilLayer?: number;
  /** Do not wait for real time to pass. */
  readonly fast?: boolean;
}

interface Checkpoint {
  /** The layer that is about to begin. */
  readonly layer: number;
  readonly steps: readonly TimelineStep[];
}

const VERSION = 1;
const WHAT = 'the sandbox';
const STEP_MS = 100;
const MAX_WARNINGS = 100;
/** 1 SMH. */
const RESIDENT_PAYMENT = 10n ** 9n;

export class Sandbox {
  private readonly network: Network;
  private readonly clock: VirtualClock;
  private readonly poet: PoetService;
  private readonly members: Member[] = [];
  private readonly steps: Map<string, TimelineStep>;
  private readonly stopping = new AbortController();
  private readonly warnings: string[] = [];
  private view: VisitorView | null = null;
  private walletView: SandboxAccounts | null = null;
  private running: Promise<void> | null = null;
  private hasStarted = false;
  private failure: { readonly error: unknown } | null = null;

  private constructor(
    private readonly host: Host,
    private readonly genesis: SandboxGenesis,
    checkpoint: Checkpoint,
    private visitorUnits: number,
    private readonly options: SandboxOptions,
  ) {
    const { params } = readConfig(genesis.config);
    this.network = { params, beacons: new Map([[2, genesis.firstBeacon]]) };
    this.clock = new VirtualClock(layerStartMs(params, checkpoint.layer));
    this.steps = new Map(checkpoint.steps.map((step) => [step.key, step]));
    this.poet = new PoetService({
      params,
      verifier: createVerifier(host.curve, params.genesisId),
      worker: host.compute,
      clock: this.clock,
      store: host.store,
      storePrefix: KEYS.poet,
      leavesPerRound: genesis.poetLeaves,
    });
  }

  static async exists(host: Host): Promise<boolean> {
    return (await host.store.get(KEYS.genesis)) !== undefined;
  }

  /** Opens the stored sandbox, or else makes one. Only one may be open on a store, or its identities would sign twice. */
  static async open(host: Host, options: SandboxOptions = {}): Promise<Sandbox> {
    const { store } = host;
    const load = async <T>(key: string): Promise<T | undefined> => {
      const bytes = await store.get(key);
      return bytes && decodeStored<T>(VERSION, bytes, WHAT);
    };
    let genesis = await load<SandboxGenesis>(KEYS.genesis);
    if (!genesis) {
      genesis = createGenesis(
        host,
        checkedUnits(options.settings?.units ?? SANDBOX_UNITS.default, SANDBOX_UNITS.min),
      );
      await Sandbox.erase(host);
      await store.write([[KEYS.genesis, encodeStored(VERSION, genesis)]]);
    }
    const checkpoint = (await load<Checkpoint>(KEYS.checkpoint)) ?? { layer: 0, steps: [] };
    const units = (await load<number>(KEYS.wantedUnits)) ?? genesis.identities[0].units;
    const sandbox = new Sandbox(host, genesis, checkpoint, units, options);
    await sandbox.gather();
    return sandbox;
  }

  /** Deletes the keys, the chain and the PoST data. What an interrupted call leaves, the next sandbox clears. */
  static async erase(host: Host): Promise<void> {
    await host.store.write([[KEYS.genesis, null]]);
    await host.store.clear(KEYS.all);
    for (let number = 0; number < MEMBER_COUNT; number++) await host.removeFolder(folderName(number));
  }

  /** Runs until `stop`, a failure or the given layer's end. A failure shows in the status, and `check` throws it. */
  run(options: RunOptions = {}): Promise<void> {
    invariant(!this.running, 'a sandbox runs once at a time');
    this.running = this.keepTime(options)
      .catch((error) => this.fail(error))
      .finally(() => (this.running = null));
    return this.running;
  }

  /** For good: to go on, open the sandbox again. Its chain can still be read. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
    this.poet.stop();
    for (const { node } of this.members) node.stop();
    await Promise.all(this.members.map(({ smesher }) => smesher.idle()));
  }

  check(): void {
    if (this.failure) throw this.failure.error;
  }

  /** The new units are declared in the next ATX, and count from the one after it. */
  async resize(units: number): Promise<void> {
    await this.host.store.write([
      [KEYS.wantedUnits, encodeStored(VERSION, checkedUnits(units, this.visitorUnits))],
    ]);
    this.visitorUnits = units;
    if (this.hasStarted && !this.stopping.signal.aborted) this.members[0].smesher.grow(units);
    this.tellStatus();
  }

  /** The chain as the visitor's node has it. */
  report(): ChainReport {
    return describeChain(this.members[0].chain, this.warnings);
  }

  /** For a wallet. */
  get accounts(): SandboxAccounts {
    const time = { clock: this.clock, signal: this.stopping.signal, isRunning: () => this.running !== null };
    return (this.walletView ??= new SandboxAccounts(this.members, time));
  }

  export({ gzip = true } = {}): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    const objects = this.members[0].chain.log.records.filter((record): record is WireObject & typeof record =>
      OBJECT_TYPES.some((type) => type === record.type),
    );
    return writeArchive({ config: this.genesis.config, beacons: this.network.beacons }, objects, { gzip });
  }

  private async gather(): Promise<void> {
    const { host, clock, options } = this;
    const surroundings: Surroundings = {
      host: { ...host, clock, compute: sharingHashes(host.compute) },
      network: this.network,
      transport: new MemoryNetwork(clock),
      poet: this.poet,
      signal: this.stopping.signal,
      breathe: createBreather(host.clock),
      onProblem: (layer, { message }) => {
        const warning = `layer ${layer}: ${message}`;
        if (this.warnings.length < MAX_WARNINGS && !this.warnings.includes(warning))
          this.warnings.push(warning);
      },
      onFailure: (error) => this.fail(error),
    };
    const [visitor, ...residents] = this.genesis.identities;
    const roles = [
      {
        ...visitor,
        units: this.visitorUnits,
        labels: options.labels ?? host.compute,
        onStep: (step: TimelineStep): void => {
          this.steps.set(step.key, step);
          this.tellStatus();
        },
      },
      ...residents.map((resident) => ({ ...resident, labels: host.compute, onStep: (): void => undefined })),
    ];
    for (const [number, role] of roles.entries())
      this.members.push(await Member.open(surroundings, number, role));
    this.view = new VisitorView(this.members, this.steps);
    this.tellStatus();
  }

  private startMembers(): void {
    this.hasStarted = true;
    this.poet.start();
    for (const { node } of this.members) node.start();
    for (const { smesher } of this.members) smesher.start();
    this.members[0].smesher.grow(this.visitorUnits);
  }

  private async keepTime({ untilLayer = Infinity, fast = false }: RunOptions): Promise<void> {
    const { params } = this.network;
    const { signal } = this.stopping;
    const breathe = createBreather(this.host.clock);
    const pace = fast ? breathe : createPacer(this.host.clock, STEP_MS);
    if (!this.hasStarted) this.startMembers();
    for (let layer = layerAt(params, this.clock.now() + 1); layer <= untilLayer && !signal.aborted; layer++) {
      // The tasks due as the next layer starts belong to that layer.
      const lastMs = layerStartMs(params, layer + 1) - 1;
      this.clock.schedule(lastMs, () => this.trade(layer));
      while (this.clock.now() < lastMs) {
        await pace();
        if (signal.aborted) return;
        await this.clock.runUntil(Math.min(lastMs, this.clock.now() + STEP_MS));
        if (!fast) this.tellStatus();
      }
      if (!signal.aborted) await this.storeCheckpoint(layer + 1);
    }
  }

  /** The residents pay one another in turn, so that blocks have transactions and fees. */
  private async trade(layer: number): Promise<void> {
    if (layer < lastGenesisLayer(this.network.params)) return;
    await this.walletView?.payGifts();
    const residents = this.members.slice(1);
    const [payer, payee] = [layer, layer + 1].map((turn) => residents[turn % residents.length]);
    await payer.pay(payee.address, RESIDENT_PAYMENT);
  }

  private async storeCheckpoint(layer: number): Promise<void> {
    const checkpoint: Checkpoint = { layer, steps: [...this.steps.values()] };
    await this.host.store.write([
      ...this.members.flatMap(({ chain }) => chain.log.takeWrites()),
      [KEYS.checkpoint, encodeStored(VERSION, checkpoint)],
    ]);
    this.view?.catchUp();
    this.tellStatus();
  }

  private fail(error: unknown): void {
    if (this.stopping.signal.aborted) return;
    this.failure = { error };
    this.stopping.abort();
    this.tellStatus();
  }

  private tellStatus(): void {
    const error = this.failure?.error;
    const failure = this.failure && (error instanceof Error ? error.message : String(error));
    const units = this.genesis.identities.map((identity, number) =>
      number === 0 ? this.visitorUnits : identity.units,
    );
    const status = this.view?.status(this.clock.now(), units, failure);
    if (status) this.options.onStatus?.(status);
  }
}

function checkedUnits(units: number, min: number): number {
  demand(
    Number.isInteger(units) && units >= min && units <= SANDBOX_UNITS.max,
    'sandbox.units',
    `the size must be a whole number from ${min} to ${SANDBOX_UNITS.max} units; an allocation never shrinks`,
  );
  return units;
}
