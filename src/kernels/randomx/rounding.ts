/**
 * IEEE 754 arithmetic in RandomX's four rounding modes, on pairs of doubles. WebAssembly rounds only to nearest, so
 * each operation finds the exact sign of its rounding error and moves the result one step when the mode calls for it.
 *
 * It relies on the ranges that RandomX keeps. Sums never overflow. The first operand of a product, quotient or root
 * is above 2^-700 and may be infinite; the second is between 2^-255 and 2^32. Nothing is subnormal or NaN.
 */
import { type Code, times } from '../wasm/encoding.ts';
import type { Local, ValueType } from '../wasm/module.ts';
import { f64x2, i64x2, v128 } from '../wasm/vector-instructions.ts';

/** In the order of the values of the `fprc` register. */
export const ROUNDING_MODES = ['nearest', 'down', 'up', 'zero'] as const;
export type RoundingMode = (typeof ROUNDING_MODES)[number];

/** Each gives code that leaves the rounded result on the stack, and may overwrite its operands. */
export interface Arithmetic {
  add(x: Local, y: Local): Code;
  multiply(x: Local, y: Local): Code;
  divide(x: Local, y: Local): Code;
  squareRoot(x: Local): Code;
}

export const bothLanes = (bits: bigint): Code =>
  v128.const(new Uint8Array(BigUint64Array.of(bits, bits).buffer));
const both = (value: number): Code => v128.const(new Uint8Array(Float64Array.of(value, value).buffer));

const ZERO = both(0);
const LARGEST = both(Number.MAX_VALUE);
const SIGN_BIT = both(-0);
const LOWEST_BIT = bothLanes(1n);
const TOP_26_BITS = bothLanes(-(1n << 27n));
const HALF_OF_26TH_BIT = bothLanes(1n << 26n);
/** Errors are worked out at this scale, where no partial product overflows. */
const SCALE = both(2 ** -64);

const { add, sub, mul, div, sqrt, neg, lt, gt } = f64x2;

const NEAREST: Arithmetic = {
  add: (x, y) => add(x.get, y.get),
  multiply: (x, y) => mul(x.get, y.get),
  divide: (x, y) => div(x.get, y.get),
  squareRoot: (x) => sqrt(x.get),
};

// Neighbouring doubles have neighbouring bit patterns, and a comparison gives -1 in the lanes where it holds.
const shrinkWhere = i64x2.add;
const growWhere = i64x2.sub;

function directedSum(mode: RoundingMode, [sum, part]: Local[]): Arithmetic['add'] {
  return (x, y) => {
    // Knuth's two-sum: the exact sum is `sum + error`.
    const nearest = [sum.set(add(x.get, y.get)), part.set(sub(sum.get, x.get))];
    const error = add(sub(x.get, sub(sum.get, part.get)), sub(y.get, part.get));
    if (mode === 'zero') {
      return [nearest, shrinkWhere(sum.get, lt(v128.xor(error, v128.and(sum.get, SIGN_BIT)), ZERO))];
    }
    const stepUp = v128.or(lt(sum.get, ZERO), LOWEST_BIT);
    const roundedUp = [nearest, i64x2.add(sum.get, v128.and(lt(ZERO, error), stepUp))];
    // Mirroring also gives the -0 that an exact cancellation has in this mode alone.
    return mode === 'up' ? roundedUp : [x.set(neg(x.get)), y.set(neg(y.get)), neg(roundedUp)];
  };
}

export function arithmetic(mode: RoundingMode, local: (type: ValueType) => Local): Arithmetic {
  if (mode === 'nearest') return NEAREST;
  const [result, uHigh, uLow, vHigh, vLow] = times(5, () => local('v128'));

  /**
   * Has the sign of `u * v - target` when the two are close (Dekker's product). `u` is cut into 26 and 27 bits and
   * `v` is rounded into 26 and 26, so every partial product is exact. An infinite `u` gives NaN.
   */
  const excess = (u: Local, v: Local, target: Local): Code => [
    uLow.set(sub(u.get, uHigh.tee(v128.and(u.get, TOP_26_BITS)))),
    vLow.set(mul(v.get, SCALE)),
    vLow.set(sub(vLow.get, vHigh.tee(v128.and(i64x2.add(vLow.get, HALF_OF_26TH_BIT), TOP_26_BITS)))),
    [mul(uLow.get, vHigh.get), mul(uHigh.get, vLow.get), mul(uLow.get, vLow.get)].reduce(
      (total, term) => add(total, term),
      sub(mul(uHigh.get, vHigh.get), mul(target.get, SCALE)),
    ),
  ];
  // These results are positive, so down is toward zero. NaN compares false, which leaves infinity alone.
  const settle = (difference: Code, exactIsAbove: typeof lt, exactIsBelow: typeof lt): Code =>
    mode === 'up'
      ? growWhere(result.get, exactIsAbove(difference, ZERO))
      : shrinkWhere(result.get, exactIsBelow(difference, ZERO));

  return {
    add: directedSum(mode, [result, uHigh]),
    // On overflow the excess is minus infinity, and one step down from infinity is the largest double.
    multiply: (x, y) => [result.set(mul(x.get, y.get)), settle(excess(x, y, result), gt, lt)],
    // On overflow the search starts from the largest double, and one step up from there is infinity.
    divide: (x, y) => [
      result.set(f64x2.pmin(div(x.get, y.get), f64x2.pmax(x.get, LARGEST))),
      settle(excess(result, y, x), lt, gt),
    ],
    squareRoot: (x) => [result.set(sqrt(x.get)), settle(excess(result, result, x), lt, gt)],
  };
}
