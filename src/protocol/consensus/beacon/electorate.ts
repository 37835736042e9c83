/** Who has how much say in one epoch's beacon. Totals and malfeasance are fixed when the run begins, as in Go. */
import type { Activation } from '../../activation/activation.ts';
import type { ChainView } from '../../chain-view.ts';
import { readUintBE, wrapU64 } from '../../codec/bytes.ts';
import type { NodeId } from '../../ids.ts';
import type { BeaconParams } from '../../params.ts';
import { proposalThreshold } from './thresholds.ts';

export type BeaconView = Pick<
  ChainView,
  'activationsActingIn' | 'activationActingIn' | 'atxReceivedMs' | 'isMalicious'
>;

/** Go calls these valid, potentially valid and invalid. */
export type Standing = 'valid' | 'doubtful' | 'void';

export class Electorate {
  readonly weight: bigint;
  private readonly malicious = new Set<NodeId>();
  private readonly strictThreshold: bigint;
  private readonly looseThreshold: bigint;

  constructor(
    private readonly params: BeaconParams,
    private readonly view: BeaconView,
    epoch: number,
    private readonly epochStartMs: number,
  ) {
    let weight = 0n;
    const firstArrivalsMs = new Map<NodeId, number>();
    for (const atx of view.activationsActingIn(epoch)) {
      if (view.isMalicious(atx.smesher)) this.malicious.add(atx.smesher);
      else weight += atx.weight;
      if (!firstArrivalsMs.has(atx.smesher)) firstArrivalsMs.set(atx.smesher, this.arrivalMs(atx));
    }
    const thresholdAt = (timeMs: number): bigint =>
      proposalThreshold(
        params,
        [...firstArrivalsMs.values()].filter((arrivalMs) => arrivalMs < timeMs).length,
      );
    this.weight = wrapU64(weight);
    this.strictThreshold = thresholdAt(epochStartMs);
    // Fewer ATXs give a higher threshold, so what is valid for any honest node is at least doubtful here.
    this.looseThreshold = thresholdAt(epochStartMs - params.gracePeriodMs);
  }

  isMalicious(atx: Activation): boolean {
    return this.malicious.has(atx.smesher);
  }

  voteWeight(atx: Activation): bigint {
    return this.isMalicious(atx) ? 0n : atx.weight;
  }

  coinUnits(atx: Activation): number {
    return this.isMalicious(atx) ? 0 : atx.effectiveUnits;
  }

  /** @param proposalLateMs How long after the proposal step the proposal came; zero or less if in time. */
  standingOf(atx: Activation, proof: Uint8Array, proposalLateMs: number): Standing {
    const lateMs = Math.max(this.arrivalMs(atx) - this.epochStartMs, proposalLateMs);
    const draw = readUintBE(proof);
    if (lateMs <= 0 && draw < this.strictThreshold) return this.isMalicious(atx) ? 'doubtful' : 'valid';
    return lateMs <= this.params.gracePeriodMs && draw < this.looseThreshold ? 'doubtful' : 'void';
  }

  private arrivalMs(atx: Activation): number {
    return this.view.atxReceivedMs(atx.id) ?? -Infinity;
  }
}
