/**
 * Tortoise decides for good which blocks are valid, by the weight of the ballots that vote on them. It trusts its
 * caller to have checked every ATX, ballot, block and hare result, and checks only a ballot's votes.
 *
 * The order of calls, live and for an archive alike:
 *
 * 1. Feed objects as they come. An ATX goes before its ballots, a block before the hare result or certificate that
 *    names it, and a base ballot before those built on it. A ballot may come before the blocks that it votes for.
 * 2. `tally(L)` once layer L's ballots and its epoch's beacon are in. For an archive that is when a ballot of a later
 *    layer turns up, and at the end for the last layer with a ballot or certificate. Skipping layers is fine, and
 *    so are objects for layers already tallied.
 * 3. After each tally, execute `planExecution(updates()).layers`, reverting where a block has changed, and call
 *    `markApplied` for each. Only that moves the window, so memory is bounded and no verdict is lost unread.
 *    Keep what was executed: a layer can drop out of `verified` again when many smeshers go quiet.
 * 4. At the end of an archive, plan with `{ isFinal: true }`. Layers past that plan are undecided.
 *
 * Without certificates the newest layers' `opinion` lags behind their verdicts: chain `meshHashAfter` instead.
 */
import { epochOf, firstLayerOf } from '../../calendar.ts';
import { MeshlightError } from '../../errors.ts';
import type { Beacon, BlockId, NodeId } from '../../ids.ts';
import { fixedRatio } from '../fixed-point.ts';
import type { Vote } from '../wire.ts';
import { decodeBallot, type DecodedBallot, type VotingBallot } from './decode.ts';
import type { VotingAtx } from './epochs.ts';
import { FullMode } from './full-mode.ts';
import { type BlockRef, findBlock } from './opinion.ts';
import { encodeOwnVotes, type Opinion } from './own-votes.ts';
import type { SweepResult } from './sweep.ts';
import { type LayerVerdict, verdictOn } from './verdicts.ts';
import { VerifyingMode } from './verifying-mode.ts';
import type { LayerVote } from './votes.ts';
import {
  type BallotState,
  type BlockState,
  type LayerState,
  type TortoiseNetwork,
  Window,
} from './window.ts';

export type { DecodedBallot, VotingBallot } from './decode.ts';
export { GENESIS_MESH_HASH, nextMeshHash } from './opinion.ts';
export type { Opinion } from './own-votes.ts';
export { type LayerVerdict, meshHashAfter, planExecution } from './verdicts.ts';

export type TortoiseMode = 'verifying' | 'full';

export class Tortoise {
  readonly #window: Window;
  readonly #verifying: VerifyingMode;
  readonly #full: FullMode;
  readonly #malicious = new Set<NodeId>();
  /** Ballots of tallied layers that cannot be counted until we know their epoch's beacon. */
  readonly #awaitingBeacon: BallotState[] = [];
  #mode: TortoiseMode = 'verifying';
  /** The oldest layer whose verdict the mesh has yet to apply. */
  #unapplied: number;

  constructor(private readonly params: TortoiseNetwork) {
    this.#window = new Window(params);
    this.#verifying = new VerifyingMode(this.#window);
    this.#full = new FullMode(this.#window);
    this.#unapplied = this.#window.genesis;
  }

  get mode(): TortoiseMode {
    return this.#mode;
  }

  /** Every layer up to this one has a verdict that the votes so far uphold. */
  get verifiedLayer(): number {
    return this.#window.verified;
  }

  get talliedLayer(): number {
    return this.#window.tallied;
  }

  /** Call once for each ATX. */
  addAtx(atx: VotingAtx): void {
    const { epochs, evicted } = this.#window;
    if (atx.publishEpoch + 1 < epochOf(this.params, evicted + 1)) return;
    this.#window.disturb(firstLayerOf(this.params, atx.publishEpoch + 1));
    epochs.addAtx(atx, this.#malicious.has(atx.smesher));
  }

  /** The identity's ATXs and ballots weigh nothing from now on. Those already added keep their weight. */
  addMalfeasance(smesher: NodeId): void {
    this.#malicious.add(smesher);
  }

  setBeacon(epoch: number, beacon: Beacon): void {
    this.#window.epochs.at(epoch).beacon = beacon;
  }

  setWeakCoin(layer: number, coin: boolean): void {
    if (layer > this.#window.evicted) this.#window.layer(layer).coin = coin;
  }

  /** Tells that we hold the block. */
  addBlock(block: Vote): void {
    if (block.layer <= this.#window.evicted) return;
    const layer = this.#window.layer(block.layer);
    (findBlock(layer.blocks, block) ?? this.#insertBlock(layer, block)).held = true;
  }

  /** From hare or a certificate; null is an empty layer. A later call replaces an earlier one. */
  setHareResult(layer: number, blockId: BlockId | null): void {
    if (layer <= this.#window.evicted) return;
    this.#window.layer(layer).hasHareResult = true;
    this.#endHare(layer, blockId);
  }

  /** Checks the votes, and changes nothing. Null if they reach back before the window: skip such a ballot. */
  decodeBallot(ballot: VotingBallot): DecodedBallot | null {
    return decodeBallot(this.#window, ballot);
  }

  /** If the ballot proves its smesher malicious, call `addMalfeasance` first. A repeat is ignored. */
  storeBallot({ ballot, votes }: DecodedBallot): void {
    const window = this.#window;
    if (ballot.layer <= window.evicted || window.ballots.has(ballot.id)) return;
    const layer = window.layer(ballot.layer);
    const known = layer.opinions.get(votes.hash);
    const state = this.#weigh(layer, ballot, known ?? votes);
    layer.ballots.push(state);
    window.ballots.set(state.id, state);
    if (!known) {
      layer.opinions.set(votes.hash, votes);
      this.#adoptVotes(votes);
    }
    if (ballot.layer <= window.tallied) this.#countOrQueue(state);
  }

  /** Counts all votes up to this layer, and verifies what they allow. */
  tally(layer: number): void {
    const window = this.#window;
    window.last = Math.max(window.last, layer);
    const stillWaiting = this.#awaitingBeacon.findIndex((ballot) => !this.#count(ballot));
    this.#awaitingBeacon.splice(0, stillWaiting < 0 ? Infinity : stillWaiting);
    while (window.tallied < window.last) this.#enter(window.layer(window.tallied + 1));
    this.#verify();
    this.#evict();
  }

  /**
   * Makes the next tally count every vote. A node waits hdist layers for hare before it does that, but at the end
   * of an archive no hare result is still to come.
   */
  stopWaitingForHare(): void {
    this.#mode = 'full';
    this.#full.catchUp();
  }

  /** Undefined for a layer that has left the window or has not been tallied. */
  verdict(layer: number): LayerVerdict | undefined {
    return verdictOn(this.#window, this.#full, layer);
  }

  /** The verdicts from the oldest layer that is new or changed since it was applied. The first is genesis. */
  updates(): LayerVerdict[] {
    const length = this.#window.tallied - this.#unapplied + 1;
    return Array.from({ length }, (_, i) => this.verdict(this.#unapplied + i) ?? []).flat();
  }

  /** Tells that the mesh has executed this verdict and all before it. One that is unverified or stale comes again. */
  markApplied({ layer, verified, opinion }: Pick<LayerVerdict, 'layer' | 'verified' | 'opinion'>): void {
    const window = this.#window;
    if (!verified || layer <= window.evicted || window.layer(layer).opinion !== opinion) return;
    this.#unapplied = Math.min(layer + 1, window.tallied);
    this.#evict();
  }

  /** The votes for our own ballot; tally its layer first. Throws a `MeshlightError` if we cannot vote yet. */
  encodeVotes(currentLayer: number): Opinion {
    if (this.#awaitingBeacon.length > 0) {
      throw new MeshlightError(
        'tortoise.no-beacon',
        'some ballots cannot be counted until their beacon is known',
      );
    }
    return encodeOwnVotes(this.#window, this.#full, currentLayer);
  }

  #endHare(number: number, blockId: BlockId | null): void {
    const window = this.#window;
    const layer = window.layer(number);
    const isRepeat = layer.blocks.findLast((block) => block.hare === 'for')?.id === blockId;
    layer.hareEnded = true;
    for (const block of layer.blocks) block.hare = block.id === blockId ? 'for' : 'against';
    if (!isRepeat && number <= window.tallied && window.isRecent(number)) this.#reviseOpinion(number, 'one');
  }

  #weigh(layer: LayerState, ballot: VotingBallot, votes: LayerVote): BallotState {
    const { id, smesher, height, beacon, slotWeight, inHindsight } = ballot;
    // An archive may hold back the proof against an equivocator, or give one ATX several sets of slots.
    if (inHindsight && layer.voters.has(smesher)) this.addMalfeasance(smesher);
    if (inHindsight) layer.voters.add(smesher);
    const malicious = this.#malicious.has(smesher);
    let weight = malicious ? 0n : fixedRatio(slotWeight.num, slotWeight.denom) * BigInt(ballot.proofCount);
    if (inHindsight)
      weight = this.#window.epochs.spend(epochOf(this.params, layer.number), ballot.atxId, weight);
    return {
      id,
      layer: layer.number,
      malicious,
      weight,
      height,
      beacon,
      votes,
      inHindsight,
      beaconMatches: null,
    };
  }

  /** Takes in the links that no earlier ballot shares, and the blocks that only they name. */
  #adoptVotes(newest: LayerVote): void {
    const window = this.#window;
    for (let vote: LayerVote | null = newest; vote && vote.layer > window.evicted; vote = vote.previous) {
      const layer = window.layer(vote.layer);
      if (layer.votes.has(vote)) return;
      layer.votes.add(vote);
      for (const named of vote.supported) {
        if (findBlock(layer.blocks, named)) continue;
        const block = this.#insertBlock(layer, named);
        if (!window.isRecent(layer.number)) block.validity = block.hare = 'against';
      }
    }
  }

  #insertBlock(layer: LayerState, named: BlockRef): BlockState {
    const block = this.#window.insertBlock(layer, named);
    this.#full.countAgainstLateBlock(layer.number, block);
    return block;
  }

  #countOrQueue(ballot: BallotState): void {
    if (!this.#count(ballot)) this.#awaitingBeacon.push(ballot);
  }

  /** False if the ballot must wait for its epoch's beacon. */
  #count(ballot: BallotState): boolean {
    if (ballot.layer - 1 <= this.#window.evicted) return true;
    const { beacon } = this.#window.epochs.at(epochOf(this.params, ballot.layer));
    if (beacon === null) return false;
    ballot.beaconMatches = ballot.beacon === beacon;
    this.#verifying.count(ballot);
    if (ballot.layer <= this.#full.counted) this.#full.count(ballot);
    return true;
  }

  #enter(layer: LayerState): void {
    const window = this.#window;
    const { number } = layer;
    const { layersPerEpoch, tortoise } = this.params;
    if (number % layersPerEpoch === 0)
      window.epochs.fixMedianHeight(number / layersPerEpoch, this.#malicious);
    for (const block of layer.blocks) window.raiseReferenceHeight(layer, block);
    layer.agreeingWeight = window.layer(window.tallied).agreeingWeight;
    window.tallied = number;
    if (this.#mode === 'full') this.#full.reach(layer);
    for (const ballot of layer.ballots) this.#countOrQueue(ballot);
    window.refreshOpinion(number);

    const overdue = number - tortoise.zdist;
    if (overdue > window.evicted && !window.layer(overdue).hareEnded) this.#endHare(overdue, null);
    const aged = number - tortoise.hdist;
    if (aged > window.evicted) this.#reviseOpinion(aged, 'one');
  }

  #verify(): void {
    const window = this.#window;
    const result = this.#mode === 'full' ? this.#sweepFromFullMode() : this.#sweepFromVerifyingMode();
    const next = result.verified + 1;
    let changed = result.firstChanged;
    if (result.verified > window.verified) changed = Math.min(changed, window.verified + 1);
    else if (next < window.verified) changed = Math.min(changed, next);
    if (changed !== Infinity) {
      this.#unapplied = Math.min(this.#unapplied, changed);
      this.#reviseOpinion(changed, 'any');
    }
    window.verified = Math.max(result.verified, window.genesis);
  }

  /** Goes to full mode when the first unverified layer is too old for hare. */
  #sweepFromVerifyingMode(): SweepResult {
    const cheap = this.#verifying.sweep.run();
    if (this.#window.isRecent(cheap.verified + 1)) return cheap;
    this.#mode = 'full';
    this.#full.catchUp();
    const { verified, firstChanged } = this.#full.sweep.run();
    return { verified, firstChanged: Math.min(firstChanged, cheap.firstChanged) };
  }

  /** Goes back to verifying mode when both modes verify all that can be. */
  #sweepFromFullMode(): SweepResult {
    const full = this.#full.sweep.run();
    const cheap = this.#verifying.sweep.run();
    if (full.verified !== this.#window.tallied - 1 || cheap.verified !== full.verified) return full;
    this.#mode = 'verifying';
    return { verified: full.verified, firstChanged: Math.min(full.firstChanged, cheap.firstChanged) };
  }

  /** @param touched Whether only the first layer may have changed, or any from there on. */
  #reviseOpinion(first: number, touched: 'one' | 'any'): void {
    const window = this.#window;
    let changed = Infinity;
    for (let number = first; number <= window.tallied; number++) {
      if (window.refreshOpinion(number)) changed = Math.min(changed, number);
      else if (touched === 'one') break;
    }
    if (changed === Infinity) return;
    this.#unapplied = Math.min(this.#unapplied, changed);
    this.#verifying.recountAfter(first);
  }

  #evict(): void {
    const { verified, genesis } = this.#window;
    const { hdist, windowSize } = this.params.tortoise;
    const start = verified - windowSize;
    if (verified > genesis + hdist && this.#unapplied >= start) this.#window.evictBefore(start);
  }
}
