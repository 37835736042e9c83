/**
 * New coins per layer (spacemeshos/economics). The total decays towards 2.25 billion SMH on every network.
 * Go rounds each step to 34 decimal digits, which doubles cannot follow.
 */
import { Decimal } from 'decimal.js';
import { BoundedCache } from '../state/bounded-cache.ts';

const Decimal128 = Decimal.clone({ precision: 34, rounding: Decimal.ROUND_HALF_EVEN });
const TOTAL_SMIDGE = new Decimal128('2.25e18');
/** Set so that a fifth of the total is issued in ten years of five-minute layers. */
const DECAY_PER_LAYER = new Decimal128('2.122748659050074683778792926470147e-7');

/** Each layer needs its own total and the one before. */
const recentTotals = new BoundedCache<number, bigint>(8);

/** The smidge issued up to and with the layer `age` layers past the last genesis layer. */
export function accumulatedSubsidy(age: number): bigint {
  let total = recentTotals.get(age);
  if (total === undefined) {
    const unissued = DECAY_PER_LAYER.times(-(age + 1)).exp();
    total = BigInt(TOTAL_SMIDGE.times(Decimal128.sub(1, unissued)).toFixed(0, Decimal.ROUND_DOWN));
    recentTotals.set(age, total);
  }
  return total;
}

export function layerSubsidy(age: number): bigint {
  return accumulatedSubsidy(age) - (age > 0 ? accumulatedSubsidy(age - 1) : 0n);
}
