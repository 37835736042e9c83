/** Turns a VRF proof into a number of committee seats. Each unit of weight is one try at a seat. */
import { readUintLE } from '../../codec/bytes.ts';
import { BoundedCache } from '../../state/bounded-cache.ts';
import { type Fixed, fixedRatio } from '../fixed-point.ts';
import { Binomial, MAX_TRIALS } from './binomial.ts';
import { remembered } from './memo.ts';

export interface Stake {
  readonly weight: bigint;
  readonly totalWeight: bigint;
}

const DRAW_BYTES = 7;

/**
 * The error of Go's distribution function grows with the square of the tries. Up to here it is below 10^-4, far less
 * than the step between two counts, so bisecting finds Go's count. Near 2^30 the function dips, and only a scan does.
 */
const MONOTONIC_TRIALS = 2 ** 24;

/** A stake lasts an epoch and meets three committees, so nearly every draw finds its distribution here. */
const distributions = new BoundedCache<string, Binomial>(256);

/** An identity too heavy for Go's arithmetic gets no tries, and so no seats. */
export function seatDistribution({ weight, totalWeight }: Stake, committeeSize: number): Binomial {
  return remembered(distributions, `${weight}/${totalWeight}/${committeeSize}`, () => {
    const size = BigInt(committeeSize);
    // Where there are more seats than tries, each unit of weight is split.
    const triesPerUnit = size > totalWeight ? size : 1n;
    const tries = weight * triesPerUnit;
    if (tries === 0n || tries > MAX_TRIALS) return new Binomial(0, 0n);
    return new Binomial(Number(tries), fixedRatio(size, totalWeight * triesPerUnit));
  });
}

/** The first count whose cumulative probability exceeds the draw. */
export function drawSeats(stake: Stake, committeeSize: number, proof: Uint8Array): number {
  const distribution = seatDistribution(stake, committeeSize);
  const draw = drawOf(proof);
  let low = 0;
  let high = distribution.trials;
  while (low < high) {
    const probe = distribution.trials <= MONOTONIC_TRIALS ? (low + high) >>> 1 : low;
    if (exceeds(distribution.cdf(probe), draw)) high = probe;
    else low = probe + 1;
  }
  return low;
}

export function winsSeats(stake: Stake, committeeSize: number, proof: Uint8Array, seats: number): boolean {
  const distribution = seatDistribution(stake, committeeSize);
  const draw = drawOf(proof);
  return !exceeds(distribution.cdf(seats - 1), draw) && exceeds(distribution.cdf(seats), draw);
}

/** The fewest seats that are more than half of a committee. */
export function majorityOf(committeeSize: number): number {
  return Math.floor(committeeSize / 2) + 1;
}

/** Uniform in [0, 1). */
function drawOf(proof: Uint8Array): Fixed {
  return readUintLE(proof.subarray(0, DRAW_BYTES));
}

/** Should rounding ever make a probability negative, Go ranks it above every draw. */
function exceeds(probability: Fixed, draw: Fixed): boolean {
  return probability > draw || probability < 0n;
}
