/**
 * Keeps a node in step with its network, and says whether it is. Only a start or a sleep takes an active smesher off
 * its duties: no peer can, whatever it says or fails to say.
 */
import { epochOf, lastGenesisLayer } from '../../protocol/calendar.ts';
import type { LiveChain } from '../live/live-chain.ts';
import type { LiveNode } from '../live/live-node.ts';
import type { NodeEvent, SyncProgress } from '../network/status.ts';
import type { Clock } from '../ports.ts';
import { pullCertificates } from './certificates.ts';
import type { PeerSet } from './peer-set.ts';
import { Puller } from './puller.ts';
import { Reconciler } from './reconciler.ts';

/** `alone` is a node that has given up waiting for a peer to answer, and goes by what it has. */
export type SyncMode = 'waiting' | 'catching-up' | 'following' | 'alone';

export interface SyncerOptions {
  readonly live: LiveNode;
  readonly peers: PeerSet;
  /** Runs no task once the node has stopped. */
  readonly clock: Clock;
  /** Whether an identity of ours is active now. */
  hasDuties(): boolean;
  onChange(): void;
  onEvent(event: NodeEvent): void;
}

/** As in Go. */
const MAX_LAG_LAYERS = 3;
const BEATS_PER_LAYER = 4;
const MAX_BEAT_MS = 10_000;
/** A shorter gap between beats is a busy moment, and not a sleep. */
const MIN_SLEEP_MS = 5000;
const PATIENCE_MS = 10_000;

export class Syncer {
  mode: SyncMode = 'waiting';
  private readonly chain: LiveChain;
  private readonly puller: Puller;
  private readonly reconciler: Reconciler;
  private readonly busy = new Set<'pass' | 'visit'>();
  private lastBeatMs = NaN;
  private lastProgressMs = 0;
  private startLayer = 0;
  /** Counts the sleeps, so that a pass which spans one cannot declare the node in sync. */
  private wakings = 0;
  private polledAtxsInLayer = -1;

  constructor(private readonly options: SyncerOptions) {
    const { live, peers, onEvent } = options;
    this.chain = live.chain;
    this.puller = new Puller(live, peers);
    this.reconciler = new Reconciler(live, peers, onEvent);
  }

  /** Read from the clock, so it is false on waking even before any timer has run. */
  get isSynced(): boolean {
    return (this.mode === 'following' || this.mode === 'alone') && this.isAwake;
  }

  /** A node that is alone and has no duties leaves the layers untallied, for when it has their ballots. */
  get isAtTip(): boolean {
    return this.isSynced && (!this.isFarBehind || this.options.hasDuties());
  }

  get progress(): SyncProgress {
    const layer = this.chain.syncedLayer;
    const targetLayer = Math.max(layer, this.chain.currentLayer - 1);
    return {
      layer,
      targetLayer,
      fraction: (layer - this.startLayer) / Math.max(1, targetLayer - this.startLayer),
    };
  }

  start(): void {
    this.beat();
  }

  notePeers(): void {
    this.reconciler.forgetDeparted();
    if (this.mode !== 'following') this.launch('pass', () => this.pass());
  }

  private get isAwake(): boolean {
    const gapMs = Math.abs(this.options.clock.now() - this.lastBeatMs);
    return gapMs <= Math.max(MIN_SLEEP_MS, 2 * this.chain.params.layerMs);
  }

  private get isFarBehind(): boolean {
    return this.chain.currentLayer - this.chain.syncedLayer > MAX_LAG_LAYERS;
  }

  private beat(): void {
    const { clock } = this.options;
    const { params, currentLayer } = this.chain;
    const nowMs = clock.now();
    if (!this.isAwake) {
      this.wakings++;
      this.lastProgressMs = nowMs;
      this.enter('waiting');
    }
    this.lastBeatMs = nowMs;
    // Nothing is published in epoch 0, so there is nothing to wait for.
    const isOutOfPatience = nowMs - this.lastProgressMs >= PATIENCE_MS && !this.busy.has('pass');
    if (!this.isSynced && (isOutOfPatience || epochOf(params, currentLayer) === 0)) this.enter('alone');
    this.launch('pass', () => this.pass());
    if (this.mode === 'following') this.launch('visit', () => this.reconciler.visitNext());

    // Beats keep to the layer, and fall between its start and its end rather than on them.
    const beatMs = Math.min(MAX_BEAT_MS, params.layerMs / BEATS_PER_LAYER);
    const beats = Math.round((nowMs - params.genesisTimeMs) / beatMs + 0.25);
    clock.schedule(Math.ceil(params.genesisTimeMs + (beats + 0.5) * beatMs), () => this.beat());
  }

  private launch(lane: 'pass' | 'visit', job: () => Promise<void>): void {
    if (this.busy.has(lane) || this.options.peers.all().length === 0) return;
    this.busy.add(lane);
    this.options.clock.schedule(0, () => job().finally(() => this.busy.delete(lane)));
  }

  private async pass(): Promise<void> {
    const { wakings } = this;
    const wasSynced = this.isSynced;
    const isRoutine = this.mode === 'following' && !this.isFarBehind;
    const hasHeard = await (isRoutine ? this.follow() : this.catchUp());
    if (wakings !== this.wakings || !this.isAwake) return;
    if (hasHeard) {
      if (!wasSynced || this.mode === 'catching-up') this.chain.oracle.reset();
      this.enter('following');
    } else if (
      this.isSynced ? this.isFarBehind : this.options.clock.now() - this.lastProgressMs >= PATIENCE_MS
    ) {
      this.enter('alone');
    }
  }

  private async catchUp(): Promise<boolean> {
    const { chain, puller } = this;
    this.startLayer = chain.syncedLayer;
    if (!this.isSynced) this.enter('catching-up');
    do {
      const hasHistory = await puller.history(chain.syncedLayer + 1, async (first, last) => {
        if (!this.isAtTip) this.enter('catching-up');
        await this.decide(first, last);
      });
      if (!hasHistory) return false;
    } while (chain.syncedLayer < chain.currentLayer - 1);
    if (!(await puller.malfeasance())) return false;
    this.polledAtxsInLayer = chain.currentLayer;
    await this.finishLayers(true);
    return true;
  }

  /** Tallies layer by layer, as a node that was there would have, and then fetches the blocks together. */
  private async decide(first: number, last: number): Promise<void> {
    const { chain } = this;
    const { live, clock, onChange } = this.options;
    chain.beacons.settle();
    const voted = Array.from({ length: last - first + 1 }, (_, i) => first + i).filter(
      (layer) => layer > chain.mesh.tortoise.talliedLayer && chain.index.ballotIdsIn(layer).length > 0,
    );
    for (const layer of voted) {
      chain.advance(layer);
      await live.breathe();
    }
    if (voted.length > 0) await live.advance(voted[voted.length - 1]);
    chain.noteSynced(last);
    this.lastProgressMs = clock.now();
    onChange();
  }

  /** Picks up what gossip has lost. */
  private async follow(): Promise<boolean> {
    const { chain, puller } = this;
    const { params, currentLayer } = chain;
    await this.finishLayers(false);
    const [first, last] = [chain.syncedLayer + 1, currentLayer - 1];
    if (first <= last) {
      if (!(await puller.ballots(first, last))) return false;
      chain.noteSynced(last);
    }
    // In an epoch's last layer its ATXs can still be graded good, and by the next layer all are out.
    const position = currentLayer % params.layersPerEpoch;
    const publishEpoch = epochOf(params, position === 0 ? currentLayer - 1 : currentLayer);
    const isDue = position === 0 || position === params.layersPerEpoch - 1;
    if (isDue && publishEpoch > 0 && this.polledAtxsInLayer < currentLayer) {
      if (await puller.atxs(publishEpoch)) this.polledAtxsInLayer = currentLayer;
      if (position === 0) await puller.malfeasance();
    }
    return true;
  }

  private async finishLayers(isUntallied: boolean): Promise<void> {
    const { chain } = this;
    const { live, peers, clock } = this.options;
    if (chain.currentLayer <= lastGenesisLayer(chain.params)) return;
    const hasGained = await pullCertificates(live, peers, clock.now());
    if (hasGained || isUntallied) await live.advance(chain.currentLayer);
  }

  private enter(mode: SyncMode): void {
    if (mode !== this.mode) this.options.onChange();
    this.mode = mode;
  }
}
