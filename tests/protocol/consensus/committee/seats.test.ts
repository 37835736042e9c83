import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { uintLE } from '../../../../src/protocol/codec/bytes.ts';
import { Binomial } from '../../../../src/protocol/consensus/committee/binomial.ts';
import {
  drawSeats,
  seatDistribution,
  winsSeats,
} from '../../../../src/protocol/consensus/committee/seats.ts';
import { FIXED_ONE, fixedRatio } from '../../../../src/protocol/consensus/fixed-point.ts';

const anyProof = fc.uint8Array({ minLength: 8, maxLength: 8 });
const stakeOf = (weight, totalWeight) => ({ weight: BigInt(weight), totalWeight: BigInt(totalWeight) });

function scanForSeats(stake, committee, draw) {
  let seats = 0;
  while (seatDistribution(stake, committee).cdf(seats) <= draw) seats++;
  return seats;
}

describe('the binomial distribution', () => {
  it.each([
    [5, 1, 2],
    [60, 9, 10],
    [3000, 1, 100],
  ])('agrees with a direct sum for %i trials at %i/%i', (trials, num, denom) => {
    const distribution = new Binomial(trials, fixedRatio(num, denom));
    const p = num / denom;
    let mass = (1 - p) ** trials;
    let sum = 0;
    for (let hits = 0; hits <= Math.min(trials, 70); hits++) {
      sum += mass;
      expect(Number(distribution.cdf(hits)) / Number(FIXED_ONE)).toBeCloseTo(sum, 9);
      mass *= ((trials - hits) / (hits + 1)) * (p / (1 - p));
    }
  });
});

describe('seats', () => {
  it('are the count that a scan from zero finds, and no other count is accepted', () => {
    const weight = fc.integer({ min: 1, max: 2 ** 24 });
    const draw = fc.bigInt(0n, FIXED_ONE - 1n);
    fc.assert(
      fc.property(weight, weight, fc.constantFrom(5, 50), draw, (own, others, committee, fraction) => {
        const stake = stakeOf(own, own + others);
        const proof = uintLE(fraction, 8);
        const seats = drawSeats(stake, committee, proof);
        expect(seats).toBe(scanForSeats(stake, committee, fraction));
        const verdicts = [seats - 1, seats, seats + 1].map((count) =>
          winsSeats(stake, committee, proof, count),
        );
        expect(verdicts).toEqual([false, true, false]);
      }),
      { numRuns: 30 },
    );
  });

  it('are the lower count where the distribution function dips', () => {
    const stake = stakeOf(802_497_156, 887_845_272);
    const distribution = seatDistribution(stake, 10);
    const draw = distribution.cdf(8);
    expect(distribution.cdf(7)).toBeGreaterThan(draw);
    expect(drawSeats(stake, 10, uintLE(draw, 8))).toBe(7);
  });

  it('equal the weight when the committee is as large as the total', () => {
    fc.assert(fc.property(anyProof, (proof) => drawSeats(stakeOf(7, 20), 20, proof) === 7));
  });

  it('still fill a committee that is larger than the total weight', () => {
    const median = uintLE(FIXED_ONE / 2n, 8);
    expect(drawSeats(stakeOf(1, 4), 800, median)).toBe(200);
  });

  it("are none for a weight beyond Go's limit", () => {
    const median = uintLE(FIXED_ONE / 2n, 8);
    expect(drawSeats(stakeOf(2 ** 30, 2 ** 31), 10, median)).toBeGreaterThan(0);
    expect(drawSeats(stakeOf(2 ** 30 + 1, 2 ** 31), 10, median)).toBe(0);
    expect(winsSeats(stakeOf(2 ** 30 + 1, 2 ** 31), 10, median, 5)).toBe(false);
  });
});
