/** The sliding window of layers that tortoise reasons about: the state that both of its modes share. */
import { epochOf, lastGenesisLayer } from '../../calendar.ts';
import type { BallotId, Beacon, Hash32, NodeId } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import type { Fixed } from '../fixed-point.ts';
import { Epochs, third } from './epochs.ts';
import { abstainingHash, type BlockRef, GENESIS_MESH_HASH, nextMeshHash, placeOfBlock } from './opinion.ts';
import type { LayerVote } from './votes.ts';

export type TortoiseNetwork = Pick<NetworkParams, 'layersPerEpoch' | 'tortoise'>;

export type Leaning = 'for' | 'against' | 'undecided';

/** Whether a layer could be verified, and if so whether that changed a verdict. */
export type Judgement = 'open' | 'same' | 'changed';

export interface BlockState extends BlockRef {
  /** False for a block that only votes have named. */
  held: boolean;
  hare: Leaning;
  validity: Leaning;
  /** Full mode: weight for, less weight against. */
  margin: Fixed;
}

export interface BallotState {
  readonly id: BallotId;
  readonly layer: number;
  readonly malicious: boolean;
  readonly weight: Fixed;
  readonly height: bigint;
  readonly beacon: Beacon;
  readonly votes: LayerVote;
  readonly inHindsight: boolean;
  /** Null until it has been compared with ours. */
  beaconMatches: boolean | null;
}

export class LayerState {
  /** By height, then id. */
  readonly blocks: BlockState[] = [];
  /** The ballots cast in this layer, in order of arrival, and their distinct opinions. */
  readonly ballots: BallotState[] = [];
  readonly opinions = new Map<Hash32, LayerVote>();
  /** Who has cast a ballot here that was taken in hindsight. */
  readonly voters = new Set<NodeId>();
  /** The distinct votes that later ballots cast on this layer. */
  readonly votes = new Set<LayerVote>();
  /** Ballots with another beacon that full mode counts once it reaches this layer. */
  delayed: BallotState[] = [];
  hareEnded = false;
  /** False if hare has not ended, or if we merely stopped waiting for it. */
  hasHareResult = false;
  coin: boolean | null = null;
  /** Our own opinion hash, once the layer has been tallied. */
  opinion: Hash32 | null = null;
  /** A ballot must be this high to be counted in verifying mode. */
  referenceHeight = 0n;
  /** Verifying mode: the weight of agreeing ballots cast up to and including this layer. */
  agreeingWeight: Fixed = 0n;
  /** Full mode: weight for leaving the layer empty, less weight against. */
  emptyMargin: Fixed = 0n;

  constructor(readonly number: number) {}
}

export function leaningOf(margin: Fixed, threshold: Fixed): Leaning {
  return margin > threshold ? 'for' : -margin > threshold ? 'against' : 'undecided';
}

/** Go counts a ballot that still waits for its beacon, and again when that comes. An archive must not gain by it. */
export function isCountable(ballot: BallotState): boolean {
  return ballot.beaconMatches !== null || !ballot.inHindsight;
}

export class Window {
  readonly genesis: number;
  readonly epochs: Epochs;
  readonly ballots = new Map<BallotId, BallotState>();
  /** The newest layer that a tally was asked for. */
  last: number;
  /** Trails `last` only while a tally runs. */
  tallied: number;
  verified: number;
  evicted: number;
  readonly #layers = new Map<number, LayerState>();
  readonly #watchers: ((layer: number) => void)[] = [];
  #evictedOpinion: Hash32 | null = null;

  constructor(readonly params: TortoiseNetwork) {
    this.genesis = this.last = this.tallied = this.verified = lastGenesisLayer(params);
    this.evicted = this.genesis - 1;
    this.epochs = new Epochs(params);
    this.layer(this.genesis).hareEnded = true;
    this.layer(this.genesis).opinion = GENESIS_MESH_HASH;
  }

  layer(number: number): LayerState {
    let layer = this.#layers.get(number);
    if (!layer) this.#layers.set(number, (layer = new LayerState(number)));
    return layer;
  }

  /** Whether, seen from layer `from`, hare still has the say on `layer`. */
  isRecent(layer: number, from = this.last): boolean {
    return layer + this.params.tortoise.hdist > from;
  }

  get localThreshold(): Fixed {
    return this.epochs.localThreshold(this.last);
  }

  /** The weight that should have voted on the layer by now. */
  expectedWeight(layer: number): Fixed {
    return this.epochs.expectedWeight(layer + 1, this.last);
  }

  globalThreshold(layer: number): Fixed {
    return third(this.expectedWeight(layer)) + this.localThreshold;
  }

  /** Hare's word on a recent block, and on an older one our verdict, for as long as its layer stays verified. */
  localVote(layer: number, block: BlockState, from = this.last): Leaning {
    if (this.isRecent(layer, from)) return block.hare;
    return layer > this.verified ? 'undecided' : block.validity;
  }

  opinionBefore(layer: number): Hash32 | null {
    return layer - 1 > this.evicted ? this.layer(layer - 1).opinion : this.#evictedOpinion;
  }

  /** Recomputes our opinion of one layer, and tells whether it changed. */
  refreshOpinion(number: number): boolean {
    const layer = this.layer(number);
    const source = this.isRecent(number) ? 'hare' : 'validity';
    const supported = layer.blocks.filter((block) => block[source] === 'for');
    const [stale, before] = [layer.opinion, this.opinionBefore(number)];
    layer.opinion = layer.hareEnded ? nextMeshHash(before, supported) : abstainingHash(before);
    return layer.opinion !== stale;
  }

  /** Shortcuts that skip old layers learn here when what they assumed stops being true. */
  watch(onDisturbed: (layer: number) => void): void {
    this.#watchers.push(onDisturbed);
  }

  /** Call before changing the layer's blocks, verdicts or expected weight. */
  disturb(layer: number): void {
    for (const watcher of this.#watchers) watcher(layer);
  }

  insertBlock(layer: LayerState, { id, height }: BlockRef): BlockState {
    this.disturb(layer.number);
    const hare = layer.hareEnded ? 'against' : 'undecided';
    const block: BlockState = { id, height, held: false, hare, validity: 'undecided', margin: 0n };
    layer.blocks.splice(placeOfBlock(layer.blocks, block), 0, block);
    this.raiseReferenceHeight(layer, block);
    return block;
  }

  /** The reference height follows the tallest block so far that half of the epoch's smeshers can vote on. */
  raiseReferenceHeight(layer: LayerState, { height }: BlockRef): void {
    const epoch = this.epochs.find(epochOf(this.params, layer.number));
    if (!epoch) return;
    if (layer.referenceHeight === 0n) layer.referenceHeight = this.#referenceHeightBefore(layer.number);
    if (height <= epoch.medianHeight && height > layer.referenceHeight) layer.referenceHeight = height;
  }

  #referenceHeightBefore(number: number): bigint {
    for (let earlier = number - 1; earlier > this.evicted; earlier--) {
      const layer = this.#layers.get(earlier);
      if (layer?.blocks.length) return layer.referenceHeight;
    }
    return 0n;
  }

  /**
   * Records a verdict on every block of the layer, unless one is undecided. A block that is undecided, yet taller
   * than a valid one, is invalid: the voters were too low to see it.
   */
  judge(layer: LayerState, decide: (block: BlockState) => Leaning): Judgement {
    const verdicts: Leaning[] = [];
    let valid: BlockState | undefined;
    for (const block of layer.blocks) {
      const leaning = decide(block);
      if (leaning === 'for') valid = block;
      if (leaning === 'undecided' && !(valid && block.height > valid.height)) return 'open';
      verdicts.push(leaning === 'for' ? 'for' : 'against');
    }
    if (layer.blocks.every((block, i) => block.validity === verdicts[i])) return 'same';
    this.disturb(layer.number);
    layer.blocks.forEach((block, i) => (block.validity = verdicts[i]));
    return 'changed';
  }

  evictBefore(start: number): void {
    for (; this.evicted + 1 < start; this.evicted++) {
      const layer = this.layer(this.evicted + 1);
      for (const ballot of layer.ballots) this.ballots.delete(ballot.id);
      for (const vote of layer.votes) vote.previous = null;
      this.#evictedOpinion = layer.opinion;
      this.#layers.delete(layer.number);
    }
    this.epochs.dropBefore(epochOf(this.params, this.evicted + 1));
  }
}
