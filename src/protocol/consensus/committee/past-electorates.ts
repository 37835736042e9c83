/**
 * The electorates that an honest node may have used, for a reader who was not there. A node settles on one when it
 * first needs it: that of the epoch's first block, or else the union of the sets whose ballots had reached it by then.
 */
import type { AtxId, Hash32 } from '../../ids.ts';
import { BoundedCache } from '../../state/bounded-cache.ts';
import {
  atxsBehindBlock,
  type Citation,
  citationsIn,
  type CommitteeView,
  type Electorate,
  unionOfSets,
  weigh,
} from './electorate.ts';
import { remembered } from './memo.ts';

/** Of each of the two kinds: after a whole layer's ballots, and part-way through a layer's. */
const MAX_UNIONS = 32;

export class PastElectorates {
  private readonly electorates = new BoundedCache<string, Electorate>(4 * MAX_UNIONS);

  constructor(private readonly view: CommitteeView) {}

  /**
   * The likeliest come first. Each holds over half of the weight of the epoch's honest ATXs: otherwise one smesher
   * could cite a set of itself alone, and so certify anything.
   */
  *possibleElectorates(epoch: number, layer: number): Generator<Electorate> {
    const { view } = this;
    const honest = view.activationsActingIn(epoch).filter(({ smesher }) => !view.isMalicious(smesher));
    const honestWeight = honest.reduce((sum, { weight }) => sum + weight, 0n);
    for (const electorate of this.candidates(epoch, layer)) {
      if (electorate && 2n * electorate.totalWeight > honestWeight) yield electorate;
    }
  }

  private *candidates(epoch: number, layer: number): Generator<Electorate | undefined> {
    yield this.ofFirstBlock(epoch);
    // A node still builds and certifies the layer's block while the next layer's ballots come in.
    const citations = citationsIn(this.view, epoch).filter((citation) => citation.layer <= layer + 1);
    for (const known of statesOfKnowledge(citations)) yield this.ofSets(epoch, known);
  }

  private ofFirstBlock(epoch: number): Electorate | undefined {
    const block = this.view.firstAppliedBlock(epoch);
    if (!block) return undefined;
    const rewarded = block.rewards.map((reward) => reward.atxId);
    return this.remember(epoch, `block/${rewarded.join()}`, () => atxsBehindBlock(this.view, epoch, block));
  }

  private ofSets(epoch: number, citations: readonly Citation[]): Electorate | undefined {
    const setHashes: Hash32[] = citations.map((citation) => citation.setHash);
    return this.remember(epoch, `sets/${setHashes.join()}`, () => unionOfSets(this.view, setHashes));
  }

  private remember(
    epoch: number,
    source: string,
    atxIds: () => Set<AtxId> | undefined,
  ): Electorate | undefined {
    return remembered(this.electorates, `${epoch}/${source}`, () => weigh(this.view, epoch, atxIds() ?? []));
  }
}

/** Which citations a node may have seen: all of them, then all up to some layer, then also some of that layer's. */
function* statesOfKnowledge(citations: readonly Citation[]): Generator<readonly Citation[]> {
  yield citations;
  const layerStarts = [...citations.keys()].filter((i) => citations[i].layer !== citations[i - 1]?.layer);
  for (const start of layerStarts.slice(1, MAX_UNIONS)) yield citations.slice(0, start);

  let budget = MAX_UNIONS;
  for (const [index, start] of layerStarts.entries()) {
    const ofLayer = citations.slice(start, layerStarts[index + 1]);
    for (let choice = 1; choice < 2 ** ofLayer.length - 1 && budget > 0; choice++, budget--) {
      const seen = ofLayer.filter((_, bit) => Math.floor(choice / 2 ** bit) % 2 === 1);
      yield [...citations.slice(0, start), ...seen];
    }
  }
}
