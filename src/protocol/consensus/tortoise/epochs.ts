/** What tortoise knows of each epoch, and the voting weight that it therefore expects of a run of layers. */
import { wrapU64 } from '../../codec/bytes.ts';
import type { AtxId, Beacon, NodeId } from '../../ids.ts';
import { epochOf } from '../../calendar.ts';
import type { Activation } from '../../activation/activation.ts';
import { type Fixed, fixedDiv, toFixed } from '../fixed-point.ts';

export type VotingAtx = Pick<Activation, 'id' | 'smesher' | 'publishEpoch' | 'weight' | 'height'>;

interface Epoch {
  /** Leaves out identities that were known to be malicious when their ATX came. */
  weight: Fixed;
  /** The weight of earlier epochs, from an arbitrary start. */
  weightBefore: Fixed;
  /** Fixed when the epoch's first layer is tallied. */
  medianHeight: bigint;
  beacon: Beacon | null;
  readonly atxs: Map<AtxId, VotingAtx>;
  /** The weight that each ATX has cast in ballots taken in hindsight. */
  readonly spent: Map<AtxId, Fixed>;
}

/** An adversary is assumed to hold less than a third of the weight. */
export function third(weight: Fixed): Fixed {
  return fixedDiv(weight, toFixed(3));
}

export class Epochs {
  readonly #epochs = new Map<number, Epoch>();
  #oldest = 0;
  /** `weightBefore` is up to date as far as this epoch. */
  #summedThrough = 0;

  constructor(private readonly params: { readonly layersPerEpoch: number }) {}

  find(number: number): Epoch | undefined {
    return this.#epochs.get(number);
  }

  at(number: number): Epoch {
    let epoch = this.#epochs.get(number);
    if (!epoch) {
      epoch = {
        weight: 0n,
        weightBefore: 0n,
        medianHeight: 0n,
        beacon: null,
        atxs: new Map(),
        spent: new Map(),
      };
      if (number >= this.#oldest) this.#epochs.set(number, epoch);
    }
    return epoch;
  }

  addAtx(atx: VotingAtx, isMalicious: boolean): void {
    const number = atx.publishEpoch + 1;
    const epoch = this.at(number);
    epoch.atxs.set(atx.id, atx);
    if (!isMalicious) epoch.weight += toFixed(atx.weight);
    this.#summedThrough = Math.min(this.#summedThrough, number);
  }

  fixMedianHeight(number: number, malicious: ReadonlySet<NodeId>): void {
    const epoch = this.at(number);
    const honest = [...epoch.atxs.values()].filter((atx) => !malicious.has(atx.smesher));
    const heights = BigUint64Array.from(honest, (atx) => atx.height).sort();
    const middle = heights.length >> 1;
    if (heights.length % 2 === 1) epoch.medianHeight = heights[middle];
    else if (heights.length > 0) epoch.medianHeight = wrapU64(heights[middle - 1] + heights[middle]) / 2n;
  }

  /** As much of `weight` as the ATX has not cast already. */
  spend(number: number, atxId: AtxId, weight: Fixed): Fixed {
    const { atxs, spent } = this.at(number);
    const before = spent.get(atxId) ?? 0n;
    const left = toFixed(atxs.get(atxId)?.weight ?? 0n) - before;
    const granted = weight < left ? weight : left;
    spent.set(atxId, before + granted);
    return granted;
  }

  dropBefore(number: number): void {
    for (; this.#oldest < number; this.#oldest++) this.#epochs.delete(this.#oldest);
    this.#summedThrough = Math.max(this.#summedThrough, this.#oldest);
  }

  /** A third of one layer's weight. */
  localThreshold(layer: number): Fixed {
    return this.#shareOf(third(this.at(epochOf(this.params, layer)).weight), 1);
  }

  /** The weight that the layers from `first` to `last` should carry. Each partial epoch is rounded on its own. */
  expectedWeight(first: number, last: number): Fixed {
    const { layersPerEpoch } = this.params;
    const opening = this.#summed(epochOf(this.params, first));
    const closing = this.#summed(epochOf(this.params, last));
    if (opening === closing) return this.#shareOf(opening.weight, last - first + 1);
    return (
      this.#shareOf(opening.weight, layersPerEpoch - (first % layersPerEpoch)) +
      (closing.weightBefore - opening.weightBefore - opening.weight) +
      this.#shareOf(closing.weight, (last % layersPerEpoch) + 1)
    );
  }

  #shareOf(epochWeight: Fixed, layers: number): Fixed {
    return fixedDiv(epochWeight * BigInt(layers), toFixed(this.params.layersPerEpoch));
  }

  #summed(number: number): Epoch {
    for (; this.#summedThrough < number; this.#summedThrough++) {
      const { weightBefore, weight } = this.at(this.#summedThrough);
      this.at(this.#summedThrough + 1).weightBefore = weightBefore + weight;
    }
    return this.at(number);
  }
}
