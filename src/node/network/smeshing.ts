/** A node's one identity: its stored key and settings, its smesher while that runs, and what it has earned. */
import { epochOf } from '../../protocol/calendar.ts';
import { formatAddress, parseAddress } from '../../protocol/codec/address.ts';
import { fromHex, toHex } from '../../protocol/codec/bytes.ts';
import { createSigner, type Signer } from '../../protocol/crypto/signing.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import type { Address, NodeId } from '../../protocol/ids.ts';
import { walletAddress } from '../../protocol/vm/index.ts';
import type { Host } from '../host.ts';
import type { LiveNode } from '../live/live-node.ts';
import type { PoetClient } from '../poet/client.ts';
import type { LabelSource } from '../post/index.ts';
import { Earnings } from '../smesher/earnings.ts';
import { SmesherRecord } from '../smesher/smesher-record.ts';
import { Smesher } from '../smesher/smesher.ts';
import type { TimelineStep } from '../smesher/steps.ts';
import { decodeStored, encodeStored } from '../stored-json.ts';
import type { Syncer } from '../sync/syncer.ts';
import type { Layout } from './layout.ts';
import type { SmesherStatus } from './status.ts';

export interface SmeshingOptions {
  /** An allocation never shrinks. */
  readonly units: number;
  /** In bech32. By default the one used before, or else the wallet of the smesher's own key. */
  readonly coinbase?: string;
  /** Makes the labels, in place of the host's compute. */
  readonly labels?: LabelSource;
  /** The 32 bytes of an existing ed25519 key. By default the stored one, or else a new one. */
  readonly seed?: Uint8Array;
}

export interface SmeshingSurroundings {
  /** With the node's own store and clock. */
  readonly host: Host;
  readonly layout: Layout;
  readonly live: LiveNode;
  readonly syncer: Syncer;
  readonly poets: readonly PoetClient[];
  /** For smeshing that resumes after a restart. */
  readonly labels?: LabelSource;
  onStep(step: TimelineStep): void;
  onError(error: unknown): void;
}

interface Settings {
  readonly seed: string;
  readonly units: number;
  readonly coinbase: Address;
  readonly isOn: boolean;
  /** The key came from outside, and no peer has yet been asked what it has signed. */
  readonly isUnvetted: boolean;
  readonly failure: string | null;
  readonly steps: readonly TimelineStep[];
}

interface Identity {
  readonly signer: Signer;
  readonly record: SmesherRecord;
  readonly earnings: Earnings;
  settings: Settings;
}

const VERSION = 1;
const SEED_BYTES = 32;
const REWARDS_SHOWN = 200;

export class Smeshing {
  private identity: Identity | null = null;
  private run: { readonly smesher: Smesher; readonly stopping: AbortController } | null = null;
  private readonly steps = new Map<string, TimelineStep>();
  private lastChange: Promise<unknown> = Promise.resolve();

  constructor(private readonly around: SmeshingSurroundings) {}

  async load(): Promise<void> {
    const { host, layout } = this.around;
    const bytes = await host.store.get(layout.smeshing);
    if (!bytes) return;
    const settings = decodeStored<Settings>(VERSION, bytes, "the smesher's key");
    for (const step of settings.steps) this.steps.set(step.key, step);
    this.identity = await this.identify(settings);
  }

  resume(): Promise<void> {
    return this.inTurn(async () => {
      if (this.identity?.settings.isOn && !this.run) await this.launch(this.identity, this.around.labels);
    });
  }

  start(options: SmeshingOptions): Promise<NodeId> {
    return this.inTurn(async () => {
      const settings = this.settingsFor(options);
      await this.halt();
      const identity = (this.identity ??= await this.identify(settings));
      await this.save(identity, settings);
      await this.launch(identity, options.labels ?? this.around.labels);
      return identity.signer.id;
    });
  }

  stop(): Promise<void> {
    return this.inTurn(async () => {
      await this.halt();
      if (this.identity) await this.save(this.identity, { isOn: false });
    });
  }

  /** Stops for now, and leaves the settings as they are. */
  close(): Promise<void> {
    return this.inTurn(() => this.halt());
  }

  /** Whoever signed an ATX may still be at work with it, so only one that was signed here is acted on. */
  signersIn(layer: number): Signer[] {
    if (!this.run || !this.identity) return [];
    const { signer, record } = this.identity;
    const { params, index } = this.around.live.chain;
    const atx = index.activationActingIn(epochOf(params, layer), signer.id);
    return atx && record.hasSigned(atx.publishEpoch) && !index.isMalicious(signer.id) ? [signer] : [];
  }

  status(): SmesherStatus | null {
    if (!this.identity) return null;
    const { signer, settings, earnings } = this.identity;
    const { params, index, mesh, currentLayer } = this.around.live.chain;
    const idle = settings.failure === null ? 'stopped' : 'failed';
    earnings.catchUp();
    return {
      id: signer.id,
      state: index.isMalicious(signer.id) ? 'disqualified' : this.run ? 'running' : idle,
      failure: settings.failure,
      coinbase: formatAddress(settings.coinbase, params.hrp),
      units: settings.units,
      weight: String(index.activationActingIn(epochOf(params, currentLayer), signer.id)?.weight ?? 0n),
      balance: String(mesh.vm.account(settings.coinbase).balance),
      earned: String(earnings.total),
      rewards: earnings.rewards.slice(-REWARDS_SHOWN),
      timeline: earnings.timeline(this.around.host.clock.now()),
    };
  }

  private settingsFor({ units, coinbase, seed }: SmeshingOptions): Settings {
    const { host, live, poets } = this.around;
    const { hrp, post } = live.chain.params;
    const stored = this.identity?.settings;
    const minUnits = Math.max(post.minUnits, this.identity?.record.readyUnits ?? 0);
    demand(poets.length > 0, 'smesher.no-poet', 'smeshing needs a PoET, and this node knows of none');
    demand(
      Number.isInteger(units) && units >= minUnits && units <= post.maxUnits,
      'smesher.units',
      `the size must be a whole number from ${minUnits} to ${post.maxUnits} units; an allocation never shrinks`,
    );
    demand(!seed || seed.length === SEED_BYTES, 'smesher.seed', `a smesher's key has ${SEED_BYTES} bytes`);
    demand(
      !seed || !stored || stored.seed === toHex(seed),
      'smesher.other-key',
      'this node smeshes with another key on this network, and never replaces it',
    );
    const key = stored ? fromHex(stored.seed) : (seed ?? host.randomBytes(SEED_BYTES));
    const ownWallet = walletAddress(toHex(host.curve.publicKey(key)));
    return {
      seed: toHex(key),
      units,
      coinbase: coinbase === undefined ? (stored?.coinbase ?? ownWallet) : parseAddress(coinbase, hrp),
      isOn: true,
      isUnvetted: stored?.isUnvetted ?? seed !== undefined,
      failure: null,
      steps: [...this.steps.values()],
    };
  }

  private async identify(settings: Settings): Promise<Identity> {
    const { host, layout, live } = this.around;
    const signer = createSigner(host.curve, live.chain.params.genesisId, fromHex(settings.seed));
    const record = await SmesherRecord.load(host.store, layout.smesher(signer.id));
    return { signer, record, settings, earnings: new Earnings(live, signer.id, this.steps) };
  }

  private async launch(identity: Identity, labels?: LabelSource): Promise<void> {
    const { host, layout, live, poets } = this.around;
    const { signer, record, settings } = identity;
    const [poet, ...sparePoets] = poets;
    demand(poet, 'smesher.no-poet', 'smeshing cannot resume, as this node knows of no PoET');
    const stopping = new AbortController();
    const smesher = new Smesher({
      params: live.chain.params,
      signer,
      record,
      coinbase: settings.coinbase,
      units: settings.units,
      view: live.chain.index,
      clock: host.clock,
      compute: host.compute,
      poetHasher: host.poetHasher,
      labels: labels ?? host.compute,
      folder: await host.openFolder(layout.postFolder(signer.id)),
      poet,
      sparePoets,
      signal: stopping.signal,
      knowsNetwork: () => this.knowsNetwork(identity),
      isSound: (id) => live.chain.isSound(id),
      publish: ({ atx, poetProof }) => live.publishAtx(atx, poetProof),
      onStep: (step) => this.noteStep(identity, step),
      onFailure: (error) => this.fail(identity, error),
    });
    this.run = { smesher, stopping };
    identity.settings = { ...identity.settings, failure: null };
    smesher.start();
  }

  private knowsNetwork(identity: Identity): boolean {
    const { syncer, live } = this.around;
    if (!syncer.isSynced) return false;
    if (!identity.settings.isUnvetted) return true;
    // No ATX is published in epoch 0, so a network's founder has nobody to ask.
    if (syncer.mode !== 'following' && epochOf(live.chain.params, live.chain.currentLayer) > 0) return false;
    this.saveSoon(identity, { isUnvetted: false });
    return true;
  }

  private noteStep(identity: Identity, step: TimelineStep): void {
    const isTurn = this.steps.get(step.key)?.state !== step.state;
    this.steps.set(step.key, step);
    if (isTurn)
      this.saveSoon(identity, { steps: identity.earnings.recentSteps(this.around.host.clock.now()) });
    this.around.onStep(step);
  }

  /** It stays off after a restart only if running again could do harm. */
  private fail(identity: Identity, error: unknown): void {
    const failure = error instanceof Error ? error.message : String(error);
    const isDuplicate = error instanceof MeshlightError && error.code === 'smesher.duplicate';
    this.run?.stopping.abort();
    void this.close();
    this.saveSoon(identity, { failure, isOn: !isDuplicate });
    this.around.onError(error);
  }

  private async halt(): Promise<void> {
    const { run } = this;
    this.run = null;
    this.around.live.setSigners([]);
    run?.stopping.abort();
    await run?.smesher.idle();
  }

  private save(identity: Identity, change: Partial<Settings>): Promise<void> {
    const { host, layout } = this.around;
    identity.settings = { ...identity.settings, ...change };
    return host.store.write([[layout.smeshing, encodeStored(VERSION, identity.settings)]]);
  }

  /** The store itself reports a write that fails. */
  private saveSoon(identity: Identity, change: Partial<Settings>): void {
    this.save(identity, change).catch(() => undefined);
  }

  private inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.lastChange.then(change);
    this.lastChange = result.catch(() => undefined);
    return result;
  }
}
