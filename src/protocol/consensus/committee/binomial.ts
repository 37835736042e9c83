/**
 * The binomial distribution function, with the very bits of Go's `fixed.BinCDF`.
 * P(X ≤ k) is the incomplete beta function I(1 - p; n - k, k + 1), found from its continued fraction (DLMF 8.17.22).
 */
import { BoundedCache } from '../../state/bounded-cache.ts';
import { type Fixed, FIXED_ONE, fixedDiv, fixedMul, fixedRatio, toFixed } from '../fixed-point.ts';
import { exp, ln, lnFactorial } from './logarithms.ts';
import { remembered } from './memo.ts';

/** Go's arithmetic overflows beyond it. */
export const MAX_TRIALS = 2 ** 30;

const MAX_TERM_PAIRS = 299;
/** 10^-14. */
const TOLERANCE: Fixed = 720n;
const REMEMBERED_VALUES = 4096;

export class Binomial {
  private readonly values = new BoundedCache<number, Fixed>(REMEMBERED_VALUES);
  /** Null where every trial has the same outcome. */
  private readonly logs: { readonly hit: Fixed; readonly miss: Fixed; readonly orderings: Fixed } | null;

  constructor(
    readonly trials: number,
    private readonly chance: Fixed,
  ) {
    const uncertain = chance > 0n && chance < FIXED_ONE;
    this.logs = uncertain
      ? { hit: ln(chance), miss: ln(FIXED_ONE - chance), orderings: lnFactorial(trials) }
      : null;
  }

  /** The probability of at most that many hits. */
  cdf(hits: number): Fixed {
    if (hits < 0) return 0n;
    if (hits >= this.trials) return FIXED_ONE;
    return remembered(this.values, hits, () => this.evaluate(hits));
  }

  private evaluate(hits: number): Fixed {
    if (!this.logs) return FIXED_ONE - this.chance;
    const a = BigInt(this.trials - hits);
    const b = BigInt(hits + 1);
    const lnBeta = lnFactorial(this.trials - hits - 1) + lnFactorial(hits) - this.logs.orderings;
    const scale = exp(a * this.logs.miss + b * this.logs.hit - lnBeta);
    const missChance = FIXED_ONE - this.chance;
    // The fraction converges quickly only on the near side of the mean, so the far side is taken from one.
    return missChance > fixedRatio(a + 1n, a + b + 2n)
      ? FIXED_ONE - tail(scale, this.chance, b, a)
      : tail(scale, missChance, a, b);
  }
}

function tail(scale: Fixed, x: Fixed, a: bigint, b: bigint): Fixed {
  return scale === 0n ? 0n : fixedDiv(fixedMul(scale, continuedFraction(x, a, b)), toFixed(a));
}

/** Lentz's method, which carries the ratios of successive numerators and of successive denominators. */
function continuedFraction(x: Fixed, a: bigint, b: bigint): Fixed {
  const term = (factor: bigint, depth: bigint): Fixed =>
    fixedDiv(x * factor, toFixed((a + depth - 1n) * (a + depth)));
  const onePlus = (value: Fixed): Fixed => FIXED_ONE + value || 1n;

  let numerators = FIXED_ONE;
  let denominators = fixedDiv(FIXED_ONE, onePlus(-fixedDiv(x * (a + b), toFixed(a + 1n))));
  let value = denominators;
  const descend = (next: Fixed): void => {
    denominators = fixedDiv(FIXED_ONE, onePlus(fixedMul(next, denominators)));
    numerators = onePlus(fixedDiv(next, numerators));
  };

  for (let m = 1n; m <= MAX_TERM_PAIRS; m++) {
    descend(term(m * (b - m), 2n * m));
    value = fixedMul(fixedMul(value, denominators), numerators);
    descend(term(-(a + m) * (a + b + m), 2n * m + 1n));
    const correction = fixedMul(denominators, numerators);
    value = fixedMul(value, correction);
    // Go never stops on a correction below one, however close.
    if (correction >= FIXED_ONE && correction < FIXED_ONE + TOLERANCE) break;
  }
  return value;
}
