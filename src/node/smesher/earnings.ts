/** Follows one identity's steps and rewards, as of the last call to `catchUp`. */
import { lastGenesisLayer, layerAt, layerStartMs } from '../../protocol/calendar.ts';
import { formatSmh } from '../../protocol/codec/amount.ts';
import type { Hash32, NodeId } from '../../protocol/ids.ts';
import type { LiveNode } from '../live/live-node.ts';
import { counted, type TimelineStep } from './steps.ts';

export interface PaidLayer {
  readonly layer: number;
  /** In smidge. */
  readonly paid: string;
}

const EPOCHS_IN_TIMELINE = 3;

export class Earnings {
  /** Oldest first. */
  readonly rewards: PaidLayer[] = [];
  total = 0n;
  /** The last layer that is counted. */
  layer: number;
  private meshHash: Hash32 | undefined;

  /** @param smesherSteps The caller adds to them, and old ones are deleted here. */
  constructor(
    private readonly node: LiveNode,
    private readonly smesher: NodeId,
    private readonly smesherSteps: Map<string, TimelineStep>,
  ) {
    this.layer = lastGenesisLayer(node.chain.params);
  }

  catchUp(): void {
    const { mesh, params } = this.node.chain;
    // After a revert, however deep, the count starts again.
    if (mesh.meshHash(this.layer) !== this.meshHash) {
      this.rewards.length = 0;
      this.total = 0n;
      this.layer = lastGenesisLayer(params);
    }
    while (this.layer < mesh.executedLayer) {
      const own = mesh.layer(++this.layer)?.outcome.rewards.find((reward) => reward.smesher === this.smesher);
      if (own) this.rewards.push({ layer: this.layer, paid: String(own.paid) });
      this.total += own?.paid ?? 0n;
    }
    this.meshHash = mesh.meshHash(this.layer);
  }

  /** The smesher's steps that are still worth showing, which a restart could not work out again. */
  recentSteps(nowMs: number): TimelineStep[] {
    const { layerMs, layersPerEpoch } = this.node.chain.params;
    const sinceMs = nowMs - EPOCHS_IN_TIMELINE * layersPerEpoch * layerMs;
    for (const [key, { endMs }] of this.smesherSteps)
      if (endMs !== null && endMs < sinceMs) this.smesherSteps.delete(key);
    return [...this.smesherSteps.values()];
  }

  /** Oldest first. */
  timeline(nowMs: number): TimelineStep[] {
    const earning = this.earningSteps(layerAt(this.node.chain.params, nowMs));
    return [...this.recentSteps(nowMs), ...earning].sort((a, b) => a.startMs - b.startMs);
  }

  private earningSteps(currentLayer: number): TimelineStep[] {
    const { layersPerEpoch } = this.node.chain.params;
    const first = currentLayer - EPOCHS_IN_TIMELINE * layersPerEpoch;
    const length = (EPOCHS_IN_TIMELINE + 1) * layersPerEpoch;
    return Array.from({ length }, (_, offset) => this.stepsOfLayer(first + offset, currentLayer)).flat();
  }

  private stepsOfLayer(layer: number, currentLayer: number): TimelineStep[] {
    const { node, smesher } = this;
    const { chain } = node;
    const { params } = chain;
    const cast = chain.index.ballotBy(smesher, layer)?.eligibilities;
    const slots = cast ?? node.planOf(smesher)?.slotsByLayer.get(layer);
    if (!slots) return [];
    const startMs = layerStartMs(params, layer);
    const proposedMs = startMs + params.hare.preroundDelayMs;
    const right = `layer ${layer} with ${counted(slots.length, 'slot')}`;
    const proposal = {
      key: `proposal/${layer}`,
      kind: 'proposal',
      startMs,
      endMs: proposedMs,
      fraction: null,
    } as const;
    if (cast) {
      const endMs = layerStartMs(params, layer + 1);
      return [
        { ...proposal, state: 'done', detail: `Proposed for ${right}.` },
        {
          key: `reward/${layer}`,
          kind: 'reward',
          startMs: proposedMs,
          endMs,
          fraction: null,
          ...this.payFor(layer),
        },
      ];
    }
    return layer < currentLayer
      ? [{ ...proposal, state: 'missed', detail: `No proposal went out for ${right}, so it pays nothing.` }]
      : [{ ...proposal, state: 'planned', detail: `Eligible for ${right}.` }];
  }

  private payFor(layer: number): Pick<TimelineStep, 'state' | 'detail'> {
    if (layer > this.layer) return { state: 'running', detail: `Hare is agreeing on layer ${layer}.` };
    const latest = this.rewards.slice(layer - this.layer - 1);
    const paid = latest.find((reward) => reward.layer === layer)?.paid;
    if (paid)
      return { state: 'done', detail: `The block of layer ${layer} paid ${formatSmh(BigInt(paid))} SMH.` };
    const why = this.node.chain.mesh.layer(layer)?.block ? 'has a block without your proposal' : 'is empty';
    return { state: 'missed', detail: `Layer ${layer} ${why}, so it pays nothing.` };
  }
}
