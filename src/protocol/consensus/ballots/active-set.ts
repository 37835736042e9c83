/**
 * Active sets: the ATXs against whose weight a smesher counts its slots. Each smesher picks its own,
 * so a set proves only that its ATXs exist.
 */
import type { Activation } from '../../activation/activation.ts';
import { epochStartMs, firstLayerOf } from '../../calendar.ts';
import type { ChainView } from '../../chain-view.ts';
import { wrapU64 } from '../../codec/bytes.ts';
import { hashOfIds } from '../../crypto/hash.ts';
import { demand, MissingError } from '../../errors.ts';
import type { AtxId, Hash32 } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import { atxsBehindBlock, type CommitteeView } from '../committee/electorate.ts';
import type { ActiveSet } from '../wire.ts';

export interface WeighedSet extends ActiveSet {
  readonly hash: Hash32;
  readonly weight: bigint;
}

type AtxView = Pick<ChainView, 'activation'>;
export type GradingView = CommitteeView &
  Pick<ChainView, 'activationsActingIn' | 'atxReceivedMs' | 'malfeasanceReceivedMs'>;

/** An ATX that came this many network delays before the epoch has surely reached everyone. */
const GOOD_GRADE_DELAYS = 4;

/** Keyed by the list itself, so that an entry goes when its set is dropped. */
const setWeights = new WeakMap<readonly AtxId[], bigint>();

/** The set's id. It covers the ATX ids alone, not the epoch. */
export function activeSetHash(atxIds: readonly AtxId[]): Hash32 {
  return hashOfIds(atxIds);
}

/** Go lets an ATX appear twice, and then counts it twice. No honest set does that, so hindsight refuses it. */
export function checkActiveSet(view: AtxView, set: ActiveSet, { inHindsight = false } = {}): WeighedSet {
  const { epoch, atxIds } = set;
  demand(atxIds.length > 0, 'activeset.empty', 'the active set is empty');
  for (let i = 1; i < atxIds.length; i++) {
    demand(atxIds[i - 1] <= atxIds[i], 'activeset.order', 'the active set is not sorted');
    demand(
      !inHindsight || atxIds[i - 1] !== atxIds[i],
      'activeset.repeat',
      'the active set lists an ATX twice',
    );
  }
  for (const id of atxIds) {
    demand(
      memberOf(view, id).publishEpoch + 1 === epoch,
      'activeset.epoch',
      () => `ATX ${id} does not act in the active set's epoch, ${epoch}`,
    );
  }
  return { epoch, atxIds, hash: activeSetHash(atxIds), weight: activeSetWeight(view, atxIds) };
}

export function activeSetWeight(view: AtxView, atxIds: readonly AtxId[]): bigint {
  const weight =
    setWeights.get(atxIds) ?? wrapU64(atxIds.reduce((sum, id) => sum + memberOf(view, id).weight, 0n));
  setWeights.set(atxIds, weight);
  return weight;
}

/**
 * The set for our own ballots: the ATXs that came in good time, if those are nearly all that we know. Otherwise we were
 * not in sync, and follow the smeshers of the epoch's first block. Undefined until one of the two is possible.
 * Choose once for an epoch, and keep the choice.
 */
export function chooseActiveSet(
  params: NetworkParams,
  view: GradingView,
  epoch: number,
  currentLayer: number,
): WeighedSet | undefined {
  const known = view.activationsActingIn(epoch);
  if (known.length === 0) return undefined;
  const timely = known.filter((atx) => hasGoodGrade(params, view, atx)).map((atx) => atx.id);
  const wasInSync = Math.floor((100 * timely.length) / known.length) > params.goodAtxsPercent;
  const block = currentLayer > firstLayerOf(params, epoch) ? view.firstAppliedBlock(epoch) : undefined;
  const atxIds = wasInSync ? timely : [...((block && atxsBehindBlock(view, epoch, block)) ?? [])];
  // A cited set may be of another epoch, since its hash does not say.
  if (atxIds.some((id) => view.activation(id)?.publishEpoch !== epoch - 1)) return undefined;
  const weight = activeSetWeight(view, atxIds.sort());
  return weight > 0n ? { epoch, atxIds, hash: activeSetHash(atxIds), weight } : undefined;
}

function hasGoodGrade(params: NetworkParams, view: GradingView, atx: Activation): boolean {
  const startMs = epochStartMs(params, atx.publishEpoch + 1);
  return (
    (view.atxReceivedMs(atx.id) ?? Infinity) < startMs - GOOD_GRADE_DELAYS * params.atxGradeDelayMs &&
    (view.malfeasanceReceivedMs(atx.smesher) ?? Infinity) >= startMs
  );
}

function memberOf(view: AtxView, id: AtxId): Activation {
  const activation = view.activation(id);
  if (!activation) throw new MissingError('atx', id, "the active set's ATX");
  return activation;
}
