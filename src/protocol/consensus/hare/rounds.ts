/**
 * Hare's timetable. After the preround, each iteration has seven rounds, and the first iteration skips its hardlock.
 * A round is named by one number, 7 × iteration + phase, which is also what signatures and lotteries use.
 */
import { layerStartMs } from '../../calendar.ts';
import type { HareParams, NetworkParams } from '../../params.ts';

/** The numbers are those on the wire. Phases 4 and 5 only wait for the leaders' messages to spread. */
export const Phase = { preround: 0, hardlock: 1, softlock: 2, propose: 3, commit: 6, notify: 7 } as const;

export const PREROUND = 0;
const ROUNDS_PER_ITERATION = 7;

export function roundOf(iteration: number, phase: number): number {
  return ROUNDS_PER_ITERATION * iteration + phase;
}

export function iterationOf(round: number): number {
  return round === PREROUND ? 0 : Math.floor((round - 1) / ROUNDS_PER_ITERATION);
}

export function phaseOf(round: number): number {
  return round - roundOf(iterationOf(round), 0);
}

export function roundAfter(round: number): number {
  return round === PREROUND ? Phase.softlock : round + 1;
}

/** How many rounds' time lies between the two; none if `later` is not later. */
export function roundsBetween(earlier: number, later: number): number {
  const position = (round: number): number => Math.max(0, round - 1);
  return Math.max(0, position(later) - position(earlier));
}

export function roundStartMs(params: NetworkParams, layer: number, round: number): number {
  const { preroundDelayMs, roundMs } = params.hare;
  return layerStartMs(params, layer) + preroundDelayMs + roundsBetween(PREROUND, round) * roundMs;
}

export function committeeSizeIn(hare: HareParams, layer: number): number {
  const upgrade = hare.committeeUpgrade;
  return upgrade && layer >= upgrade.layer ? upgrade.size : hare.committee;
}

/** The seats drawn for the round: a few leaders propose, and a whole committee votes. */
export function seatsDrawnIn(hare: HareParams, layer: number, round: number): number {
  return phaseOf(round) === Phase.propose ? hare.leaders : committeeSizeIn(hare, layer);
}
