/** The steps of one run of the beacon protocol, and when each begins. */
import type { BeaconParams } from '../../params.ts';

export interface BeaconStep {
  /** Round 0 has the first votes and no coin. */
  readonly kind: 'propose' | 'vote' | 'coin' | 'finish';
  readonly round: number;
  readonly startMs: number;
  readonly endMs: number;
}

export function firstStep(params: BeaconParams, startMs: number): BeaconStep {
  return { kind: 'propose', round: 0, startMs, endMs: startMs + params.proposalMs };
}

export function stepAfter(params: BeaconParams, { kind, round, endMs: startMs }: BeaconStep): BeaconStep {
  if (kind === 'propose') return { kind: 'vote', round, startMs, endMs: startMs + params.firstVotingRoundMs };
  if (kind === 'vote' && round > 0)
    return { kind: 'coin', round, startMs, endMs: startMs + params.weakCoinRoundMs };
  if (round + 1 >= params.rounds) return { kind: 'finish', round, startMs, endMs: Infinity };
  return { kind: 'vote', round: round + 1, startMs, endMs: startMs + params.votingRoundMs };
}

/** Votes of the next round count from a grace period before it begins. Go also takes them while proposing. */
export function nextVotesOpenMs(params: BeaconParams, step: BeaconStep): number {
  if (step.kind === 'propose') return -Infinity;
  const next = stepAfter(params, step);
  return (next.kind === 'coin' ? next.endMs : next.startMs) - params.gracePeriodMs;
}
