/**
 * Logarithm, exponential and log-factorial in fixed point. Seat counts are consensus, so the constants, the number
 * of terms and each rounding are those of spacemeshos/fixed, not the most accurate ones.
 */
import {
  bitLength,
  type Fixed,
  FIXED_ONE,
  fixedDiv,
  fixedMul,
  FRACTION_BITS,
  toFixed,
} from '../fixed-point.ts';

const HALF = FIXED_ONE / 2n;
const LN_2 = 0xb17217f7d1cf78n;
const LOG2_E = 0x171547652b82fe0n;

/** A mantissa in [1, 2) is held with this many fraction bits. */
const MANTISSA_BITS = 62n;
const MANTISSA_TWO = 2n << MANTISSA_BITS;

/** Its exponential is below the resolution. */
const VANISHING_EXPONENT = toFixed(-39);
/** 1/2! to 1/14!. */
const TAYLOR_COEFFICIENTS = Array.from({ length: 13 }, (_, i) => FIXED_ONE / factorial(i + 2));

const STIRLING_FROM = 7;
/** ln(2π)/2 - 1/2. */
const STIRLING_CONSTANT = 0x6b3f8e4325f5a4n;
/** Of 1/x, 1/x³ and so on up to 1/x¹¹. */
const STIRLING_COEFFICIENTS = [
  0x1555555555553bn,
  -0xb60b60b58172n,
  0x34033f319e71n,
  -0x270197181fcen,
  0x36cf7499b5abn,
  -0x6ae2742e790fn,
];

function factorial(n: number): bigint {
  return n < 2 ? 1n : BigInt(n) * factorial(n - 1);
}

function mulNearest(a: Fixed, b: Fixed): Fixed {
  return (a * b + HALF) >> FRACTION_BITS;
}

/** Of a positive value. */
export function ln(value: Fixed): Fixed {
  const topBit = BigInt(bitLength(value) - 1);
  let mantissa = (value << MANTISSA_BITS) >> topBit;
  let log2 = topBit - FRACTION_BITS;
  // Squaring doubles the logarithm, which lifts its next binary digit above the point.
  for (let digits = Number(FRACTION_BITS); digits > 0; digits--) {
    mantissa = (mantissa * mantissa) >> MANTISSA_BITS;
    log2 <<= 1n;
    if (mantissa >= MANTISSA_TWO) {
      mantissa >>= 1n;
      log2 += 1n;
    }
  }
  return mulNearest(log2, LN_2);
}

export function exp(exponent: Fixed): Fixed {
  if (exponent <= VANISHING_EXPONENT) return 0n;
  const size = exponent < 0n ? -exponent : exponent;
  const doublings = fixedMul(size, LOG2_E) >> FRACTION_BITS;
  const rest = size - doublings * LN_2;
  let sum = FIXED_ONE + rest;
  let power = rest;
  for (const coefficient of TAYLOR_COEFFICIENTS) {
    power = fixedMul(power, rest);
    sum += fixedMul(power, coefficient);
  }
  return exponent < 0n ? fixedDiv(FIXED_ONE, sum) >> doublings : sum << doublings;
}

/** ln(n!), which is ln Γ(n + 1). */
export function lnFactorial(n: number): Fixed {
  if (n < STIRLING_FROM) return ln(toFixed(factorial(n)));
  const x = BigInt(n + 1);
  const reciprocal = (2n * FIXED_ONE + x) / (2n * x);
  const square = mulNearest(reciprocal, reciprocal);
  const series = STIRLING_COEFFICIENTS.reduceRight(
    (sum, coefficient) => coefficient + mulNearest(square, sum),
  );
  const leading = fixedMul(toFixed(x) - HALF, ln(toFixed(x)) - FIXED_ONE);
  return leading + STIRLING_CONSTANT + mulNearest(reciprocal, series);
}
