/**
 * The numbers in which Go weighs ballots and draws committees (spacemeshos/fixed v0.1.2): multiples of 2^-56.
 * A `Fixed` is that multiple as a bigint, so add, subtract, negate and compare with the ordinary operators.
 * Products and quotients round as Go's do, bit for bit.
 *
 * Two differences. Go panics at 2^71, where these just grow. And Go's `LessThan` and `GreaterThan` read the sign
 * as the top bit of the magnitude, so they put every negative number above every positive one.
 */

export type Fixed = bigint;

export const FRACTION_BITS = 56n;
export const FIXED_ONE: Fixed = 1n << FRACTION_BITS;

const WORD_BITS = 64;
const WORD_LIMIT = 1n << 64n;
const MAGNITUDE_BITS = 127;
/** Below this, a dividend still fits Go's magnitude after it has been scaled. */
const SCALABLE_LIMIT = 1n << (BigInt(MAGNITUDE_BITS) - FRACTION_BITS);

export function toFixed(integer: bigint | number): Fixed {
  return BigInt(integer) << FRACTION_BITS;
}

export function fixedAbs(value: Fixed): Fixed {
  return value < 0n ? -value : value;
}

/** Rounds toward zero. */
export function fixedMul(a: Fixed, b: Fixed): Fixed {
  const product = a * b;
  return product < 0n ? -(-product >> FRACTION_BITS) : product >> FRACTION_BITS;
}

/** Rounds toward zero, with the slight shortfalls of Go's 128-bit division. The divisor is not zero. */
export function fixedDiv(dividend: Fixed, divisor: Fixed): Fixed {
  const quotient = divideMagnitudes(fixedAbs(dividend), fixedAbs(divisor));
  return dividend >= 0n === divisor >= 0n ? quotient : -quotient;
}

/** The quotient of two integers: Go's `DivUint64`. */
export function fixedRatio(numerator: bigint | number, denominator: bigint | number): Fixed {
  return fixedDiv(toFixed(numerator), toFixed(denominator));
}

/** Of a value that is not negative. */
export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
}

function divideMagnitudes(dividend: bigint, divisor: bigint): bigint {
  if (dividend < SCALABLE_LIMIT) return wideQuotient(dividend << FRACTION_BITS, divisor);
  // The scale that the remainder has no room for comes off the divisor, at the cost of its low bits.
  const whole = wideQuotient(dividend, divisor);
  const remainder = dividend - whole * divisor;
  const room = remainder < SCALABLE_LIMIT ? FRACTION_BITS : BigInt(MAGNITUDE_BITS - bitLength(remainder));
  const scaledRemainder = remainder << room;
  return (whole << FRACTION_BITS) + wideQuotient(scaledRemainder, divisor >> (FRACTION_BITS - room));
}

/**
 * The floor of the quotient, but for one case. Go estimates from the top word of a two-word divisor, steps down,
 * and steps back up only if more than a whole divisor is left. So an exact division whose estimate was right ends one short.
 */
function wideQuotient(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  if (divisor < WORD_LIMIT || quotient === 0n || quotient * divisor !== dividend) return quotient;
  const droppedBits = BigInt(bitLength(divisor) - WORD_BITS);
  const estimate = dividend / ((divisor >> droppedBits) << droppedBits);
  return estimate === quotient ? quotient - 1n : quotient;
}
