/**
 * The beacon's two thresholds. Go works them out in binary floating point of 64 bits (`big.Float`),
 * so the same roundings are made here on exact fractions.
 */
import Decimal from 'decimal.js';
import { VRF_PROOF_BYTES } from '../../crypto/signing.ts';
import { type BeaconParams, type Fraction, lowestTerms } from '../../params.ts';
import { bitLength } from '../fixed-point.ts';

const FLOAT_BITS = 64;
const PROOF_RANGE = 1n << BigInt(8 * VRF_PROOF_BYTES);
/** From this exponent on, 1 - 2^-x rounds to 1. */
const SATURATING_EXPONENT = 65n;
const POWER_SCALE_BITS = 224n;
const Precise = Decimal.clone({ precision: 60 });

/** A proposal passes if its proof, read big-endian, is below 2^640 · (1 - 2^(-kappa / ((1 - q) · atxCount))). */
export function proposalThreshold({ kappa, q }: Pick<BeaconParams, 'kappa' | 'q'>, atxCount: number): bigint {
  if (atxCount === 0) return 0n;
  const exponent = toFloat({ num: BigInt(kappa) * q.denom, denom: (q.denom - q.num) * BigInt(atxCount) });
  if (exponent.num >= SATURATING_EXPONENT * exponent.denom) return PROOF_RANGE;
  const failing = roundToBits(powerOfHalf(exponent), FLOAT_BITS);
  const passing = roundToBits({ num: failing.denom - failing.num, denom: failing.denom }, FLOAT_BITS);
  return (PROOF_RANGE * passing.num) / passing.denom;
}

/** The margin at which votes decide a candidate without the coin: theta of the epoch's weight. */
export function decidingMargin(theta: Fraction, epochWeight: bigint): bigint {
  const share = toFloat(theta);
  const margin = roundToBits({ num: share.num * epochWeight, denom: share.denom }, precisionOf(theta));
  return margin.num / margin.denom;
}

function powerOfHalf({ num, denom }: Fraction): Fraction {
  const scaled = Precise.pow(2, Precise.div(POWER_SCALE_BITS * denom - num, denom));
  return { num: BigInt(scaled.toFixed(0)), denom: 1n << POWER_SCALE_BITS };
}

/** Go gives a fraction as many bits as the longer of its terms has, and 64 at least. */
function precisionOf(value: Fraction): number {
  const { num, denom } = lowestTerms(value);
  return Math.max(FLOAT_BITS, bitLength(num), bitLength(denom));
}

function toFloat(value: Fraction): Fraction {
  return roundToBits(value, precisionOf(value));
}

/** To that many significant bits, with ties to even. */
function roundToBits(value: Fraction, bits: number): Fraction {
  const shift = BigInt(bits - bitLength(value.num) + bitLength(value.denom));
  const scaled = timesPowerOfTwo(value, shift);
  const exactShift = scaled.num >= scaled.denom << BigInt(bits) ? shift - 1n : shift;
  const { num, denom } = timesPowerOfTwo(value, exactShift);
  const floor = num / denom;
  const pastHalf = 2n * (num % denom) - denom;
  const roundsUp = pastHalf > 0n || (pastHalf === 0n && floor % 2n === 1n);
  return timesPowerOfTwo({ num: roundsUp ? floor + 1n : floor, denom: 1n }, -exactShift);
}

function timesPowerOfTwo({ num, denom }: Fraction, exponent: bigint): Fraction {
  return exponent >= 0n ? { num: num << exponent, denom } : { num, denom: denom << -exponent };
}
