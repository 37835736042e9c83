/** When a PoET's rounds run. The proof of round `r` serves the ATXs published in epoch `r + 1`. */
import { epochStartMs } from '../../protocol/calendar.ts';
import type { NetworkParams } from '../../protocol/params.ts';

/** Registration closes at this moment. */
export function roundStartMs(params: NetworkParams, round: number): number {
  return epochStartMs(params, round) + params.poet.phaseShiftMs;
}

export function roundEndMs(params: NetworkParams, round: number): number {
  return roundStartMs(params, round + 1) - params.poet.cycleGapMs;
}

/** The round that takes registrations at that time. */
export function openRoundAt(params: NetworkParams, timeMs: number): number {
  const epochMs = params.layerMs * params.layersPerEpoch;
  return Math.max(0, Math.floor((timeMs - roundStartMs(params, 0)) / epochMs) + 1);
}
