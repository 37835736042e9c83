/**
 * RFC 9380's edwards25519_XMD:SHA-512_ELL2_NU_: hash to the field, map to the Montgomery curve by Elligator 2, cross
 * to the Edwards curve, clear the cofactor. Its time depends on the input, which in a VRF is public.
 */
import { expand_message_xmd } from '@noble/curves/abstract/hash-to-curve.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { invariant } from '../../protocol/errors.ts';
import type { Element } from './field.ts';
import type { Group, Point } from './group.ts';

/** The Montgomery curve is y^2 = x^3 + A x^2 + x. */
const MONTGOMERY_A = 486662;
const HASH_BYTES = 48;
/** The hash is wider than an element, so it is read in two halves. */
const HALF_BYTES = HASH_BYTES / 2;

export class Elligator {
  private readonly minusA: Element;
  private readonly edwardsScale: Element;
  private readonly halfWeight: Element;

  constructor(
    private readonly group: Group,
    private readonly domain: Uint8Array,
  ) {
    const { field } = group;
    this.minusA = field.negate(field.of(MONTGOMERY_A));
    this.halfWeight = field.of(1n << BigInt(8 * HALF_BYTES));
    const scale = field.rootOfRatio(field.negate(field.of(MONTGOMERY_A + 2)), field.one, 0);
    invariant(scale !== null, '-(A + 2) is a square');
    this.edwardsScale = scale;
  }

  hashToPoint(message: Uint8Array): Point {
    const { field } = this.group;
    const bytes = expand_message_xmd(message, this.domain, HASH_BYTES, sha512).reverse();
    const high = field.multiply(field.fromBytes(bytes.subarray(HALF_BYTES)), this.halfWeight);
    return this.group.clearCofactor(
      this.map(field.add(high, field.fromBytes(bytes.subarray(0, HALF_BYTES)))),
    );
  }

  /** Undefined for zero, which nobody can make the hash give. */
  private map(u: Element): Point {
    const { field } = this.group;
    const { minusA } = this;
    // The two candidates for x are -A / under and t times that. Their values of y^2 also differ by the factor t.
    const t = field.multiply(u, field.add(u, u));
    const under = field.add(field.one, t);
    const underSquared = field.square(under);
    const underCubed = field.multiply(underSquared, under);
    const ySquaredOver = field.multiply(
      minusA,
      field.subtract(underSquared, field.multiply(field.square(minusA), t)),
    );

    const firstY = field.rootOfRatio(ySquaredOver, underCubed, 1);
    const y = firstY ?? field.rootOfRatio(field.multiply(t, ySquaredOver), underCubed, 0);
    invariant(y !== null, 'one of the two candidates is on the curve');
    const over = firstY === null ? field.multiply(t, minusA) : minusA;

    return this.group.fromRatios(
      [field.multiply(this.edwardsScale, over), field.multiply(under, y)],
      [field.subtract(over, under), field.add(over, under)],
    );
  }
}
