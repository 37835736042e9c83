/**
 * The old layers on which nearly every ballot votes as our verdicts do. Full mode would add such a ballot's weight to
 * each of them in turn. The trunk adds it to one running total, which a layer collects when it leaves the trunk.
 */
import type { Hash32 } from '../../ids.ts';
import type { Fixed } from '../fixed-point.ts';
import { nextMeshHash } from './opinion.ts';
import type { LayerVote } from './votes.ts';
import type { BallotState, BlockState, LayerState, Window } from './window.ts';

interface Link {
  /** The opinion hash of a ballot that agrees with our verdicts up to this layer. */
  readonly hash: Hash32;
  /** A lower ballot would have no say on some block up to this layer. */
  readonly tallestBlock: bigint;
  totalOnJoining: Fixed;
}

const isValid = (block: BlockState): boolean => block.validity === 'for';

export class Trunk {
  readonly #links = new WeakMap<LayerState, Link>();
  #total: Fixed = 0n;
  #top: number;
  /** Links above the top stay true up to here, so that growing back costs no hashing. */
  #linked: number;

  constructor(private readonly window: Window) {
    this.#top = this.#linked = window.evicted;
    window.watch((layer) => {
      this.cut(layer);
      this.#linked = Math.min(this.#linked, layer - 1);
    });
  }

  growTo(top: number): void {
    for (this.#top = Math.max(this.#top, this.window.evicted); this.#top < top; this.#top++) {
      const layer = this.window.layer(this.#top + 1);
      const link = (layer.number <= this.#linked && this.#links.get(layer)) || this.#describe(layer);
      link.totalOnJoining = this.#total;
    }
  }

  /** Takes this layer and all later ones out, and brings their margins up to date. */
  cut(first: number): void {
    for (; this.#top >= first && this.#top > this.window.evicted; this.#top--) {
      const layer = this.window.layer(this.#top);
      for (const block of layer.blocks) block.margin = this.marginOf(layer, block);
      layer.emptyMargin = this.emptyMarginOf(layer);
    }
  }

  /** Counts the ballot on `vote.layer` and all before it, if those are the trunk and it agrees with them. */
  absorb(ballot: BallotState, vote: LayerVote): boolean {
    if (vote.layer !== this.#top || vote.lastAbstention > this.window.evicted) return false;
    const link = this.#links.get(this.window.layer(vote.layer));
    if (link?.hash !== vote.hash || ballot.height < link.tallestBlock) return false;
    this.#total += ballot.weight;
    return true;
  }

  marginOf(layer: LayerState, block: BlockState): Fixed {
    return block.margin + (isValid(block) ? this.#owed(layer) : -this.#owed(layer));
  }

  emptyMarginOf(layer: LayerState): Fixed {
    return layer.emptyMargin + (layer.blocks.some(isValid) ? -this.#owed(layer) : this.#owed(layer));
  }

  #owed(layer: LayerState): Fixed {
    const link = layer.number <= this.#top && this.#links.get(layer);
    return link ? this.#total - link.totalOnJoining : 0n;
  }

  #describe(layer: LayerState): Link {
    const { window } = this;
    const below =
      layer.number - 1 > window.evicted ? this.#links.get(window.layer(layer.number - 1)) : undefined;
    const [here, earlier] = [layer.blocks.at(-1)?.height ?? 0n, below?.tallestBlock ?? 0n];
    const link = {
      hash: nextMeshHash(below?.hash ?? window.opinionBefore(layer.number), layer.blocks.filter(isValid)),
      tallestBlock: here > earlier ? here : earlier,
      totalOnJoining: 0n,
    };
    this.#links.set(layer, link);
    this.#linked = layer.number;
    return link;
  }
}
