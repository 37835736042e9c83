/**
 * Holds the slot count that a smesher claims to the active set that it cites. A false count does not add to the
 * smesher's weight over the epoch, but a low one packs that weight into few layers, where it could outvote the rest.
 */
import type { Activation } from '../../activation/activation.ts';
import { epochOf } from '../../calendar.ts';
import type { ChainView } from '../../chain-view.ts';
import { demand, MissingError } from '../../errors.ts';
import type { AtxId } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import type { EpochData } from '../wire.ts';
import { activeSetWeight } from './active-set.ts';
import { slotsFor } from './eligibility.ts';

export type SlotView = Pick<ChainView, 'activation' | 'activationsActingIn' | 'activeSet'>;

/** The weight of the first `count` of a list that only grows. */
const runningTotals = new WeakMap<readonly Activation[], { count: number; weight: bigint }>();

/** As Go does: it wants the set from the previous epoch on, and recounts only in the current one. */
export function checkSlotsLive(
  params: NetworkParams,
  view: SlotView,
  atx: Activation,
  claim: EpochData,
  currentLayer: number,
): void {
  const age = epochOf(params, currentLayer) - (atx.publishEpoch + 1);
  if (age > 1) return;
  const atxIds = view.activeSet(claim.activeSetHash);
  if (!atxIds) throw new MissingError('activeset', claim.activeSetHash, "the ballot's active set");
  if (age === 0) recount(params, view, atx, claim, atxIds);
}

/**
 * The number of parts into which the ATX's weight is cut. Go nodes erase old sets, so a count may be beyond checking.
 * But no set outweighs all of the epoch's ATXs, so the parts are cut no larger than that total allows.
 */
export function slotsInHindsight(
  params: NetworkParams,
  view: SlotView,
  atx: Activation,
  claim: EpochData,
): number {
  const epoch = atx.publishEpoch + 1;
  const atxIds = view.activeSet(claim.activeSetHash);
  if (!atxIds) {
    const total = totalWeight(view.activationsActingIn(epoch));
    return total > 0n ? Math.max(claim.slots, slotsFor(params, epoch, atx.weight, total)) : claim.slots;
  }
  // All ATXs of a validated set act in one epoch.
  demand(
    view.activation(atxIds[0])?.publishEpoch === atx.publishEpoch,
    'ballot.active-set-epoch',
    'the ballot cites the active set of another epoch',
  );
  recount(params, view, atx, claim, atxIds);
  return claim.slots;
}

function recount(
  params: NetworkParams,
  view: SlotView,
  atx: Activation,
  claim: EpochData,
  atxIds: readonly AtxId[],
): void {
  const setWeight = activeSetWeight(view, atxIds);
  demand(setWeight > 0n, 'ballot.active-set-weight', "the ballot's active set has no weight");
  const slots = slotsFor(params, atx.publishEpoch + 1, atx.weight, setWeight);
  demand(
    claim.slots === slots,
    'ballot.slot-count',
    `the ballot claims ${claim.slots} slots, but has ${slots}`,
  );
}

function totalWeight(activations: readonly Activation[]): bigint {
  const total = runningTotals.get(activations) ?? { count: 0, weight: 0n };
  while (total.count < activations.length) total.weight += activations[total.count++].weight;
  runningTotals.set(activations, total);
  return total.weight;
}
