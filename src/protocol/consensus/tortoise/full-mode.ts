/**
 * Full mode: counts every ballot's vote on every block, so it can decide where hare gave nothing, and overturn our
 * own opinion. It counts nothing until verifying mode has fallen behind.
 */
import type { Fixed } from '../fixed-point.ts';
import { third } from './epochs.ts';
import { findBlock } from './opinion.ts';
import { type Judge, Sweep } from './sweep.ts';
import { Trunk } from './trunk.ts';
import { abstains, type LayerVote } from './votes.ts';
import {
  type BallotState,
  type BlockState,
  isCountable,
  type Judgement,
  type LayerState,
  type Leaning,
  leaningOf,
  type Window,
} from './window.ts';

export class FullMode implements Judge {
  readonly sweep: Sweep;
  /** Ballots up to this layer are counted as they come. */
  counted: number;
  readonly #trunk: Trunk;

  constructor(private readonly window: Window) {
    this.sweep = new Sweep(window, this);
    this.#trunk = new Trunk(window);
    this.counted = window.genesis;
  }

  /** Counts what was cast while verifying mode sufficed. */
  catchUp(): void {
    const { window } = this;
    for (let number = Math.max(this.counted, window.evicted) + 1; number <= window.tallied; number++) {
      const layer = window.layer(number);
      for (const ballot of layer.ballots) this.count(ballot);
      this.reach(layer);
    }
  }

  reach(layer: LayerState): void {
    for (const ballot of layer.delayed.splice(0)) this.count(ballot);
    this.counted = layer.number;
  }

  count(ballot: BallotState): void {
    const { window } = this;
    if (ballot.malicious || !isCountable(ballot)) return;
    // Whoever picks their own beacon picks their own layers, so such votes wait until they cannot tip a close call.
    const due = ballot.layer + window.params.tortoise.badBeaconDelayLayers;
    if (ballot.beaconMatches === false && due > window.last) {
      window.layer(due).delayed.push(ballot);
      return;
    }
    this.#trunk.growTo(
      Math.min(ballot.layer - 1, window.verified, window.last - window.params.tortoise.hdist),
    );
    this.#setApart(ballot.layer);
    for (
      let vote: LayerVote | null = ballot.votes;
      vote && vote.layer > window.evicted;
      vote = vote.previous
    ) {
      if (this.#trunk.absorb(ballot, vote)) return;
      this.#setApart(vote.layer);
      if (!abstains(vote)) countOnLayer(window.layer(vote.layer), vote, ballot);
    }
  }

  /** The ballots counted so far did not name this block, so they are against it. */
  countAgainstLateBlock(layer: number, block: BlockState): void {
    for (let number = layer + 1; number <= this.counted; number++) {
      for (const ballot of this.window.layer(number).ballots) {
        const hasSay = isCountable(ballot) && ballot.height >= block.height && !abstainsOn(ballot, layer);
        if (hasSay) block.margin -= ballot.weight;
      }
    }
  }

  /** Where the votes on a block stand against the local threshold. */
  localLeaning(layer: LayerState, block: BlockState): Leaning {
    return leaningOf(this.#trunk.marginOf(layer, block), this.window.localThreshold);
  }

  judge(layer: LayerState): Judgement {
    const threshold = this.window.globalThreshold(layer.number);
    const isEmpty = this.#trunk.emptyMarginOf(layer) > threshold;
    if (layer.blocks.length === 0) return isEmpty ? 'same' : 'open';
    return this.window.judge(layer, (block) => {
      const leaning = leaningOf(this.#trunk.marginOf(layer, block), threshold);
      return leaning === 'undecided' && isEmpty ? 'against' : leaning;
    });
  }

  surplus(layer: LayerState): Fixed {
    const leads = layer.blocks.map((block) => {
      const margin = this.#trunk.marginOf(layer, block);
      return block.validity === 'for' ? margin : -margin;
    });
    const least = leads.reduce((a, b) => (a < b ? a : b), leads[0] ?? this.#trunk.emptyMarginOf(layer));
    return least - third(this.window.expectedWeight(layer.number));
  }

  /** The layer, and all after it, are about to be counted differently from those before. */
  #setApart(layer: number): void {
    this.#trunk.cut(layer);
    this.sweep.unsettle(layer);
  }
}

/** A ballot has no say on a block that is taller than its own ATX. */
function countOnLayer(layer: LayerState, vote: LayerVote, { weight, height }: BallotState): void {
  let supportsAny = false;
  for (const block of layer.blocks) {
    if (block.height > height) break;
    const supports = findBlock(vote.supported, block) !== undefined;
    block.margin += supports ? weight : -weight;
    supportsAny ||= supports;
  }
  layer.emptyMargin += supportsAny ? -weight : weight;
}

function abstainsOn(ballot: BallotState, layer: number): boolean {
  let vote: LayerVote | null = ballot.votes;
  while (vote && vote.lastAbstention > layer) vote = vote.previous;
  return vote?.lastAbstention === layer;
}
