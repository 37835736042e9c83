import { ed25519, ed25519_hasher } from '@noble/curves/ed25519.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createContext } from '../../../src/kernels/curve/context.ts';
import { sign } from '../../../src/kernels/curve/ed25519.ts';
import { Elligator } from '../../../src/kernels/curve/elligator.ts';
import { createCurve } from '../../../src/kernels/curve/index.ts';
import { expandSeed } from '../../../src/kernels/curve/keys.ts';
import { PublicTable } from '../../../src/kernels/curve/public-table.ts';
import { QUAD_BYTES } from '../../../src/kernels/curve/quad-code.ts';
import { isReduced, multiplyAdd } from '../../../src/kernels/curve/scalars.ts';
import { readUintLE, toHex, uintLE, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { referenceCurve } from '../../../src/protocol/crypto/reference-curve.ts';
import { hasVectors, vector } from '../../support/data.ts';

const { Point } = ed25519;
const { Fp } = Point;
const [P, L] = [Fp.ORDER, Point.Fn.ORDER];
const context = createContext(1);
const { machine, group, publicBase, secretBase } = context;
const { field } = group;

/** Numbers below `end`, often next to a modulus or made of long runs of equal bits, where carries go wrong. */
const below = (end) =>
  fc
    .oneof(
      fc.uint8Array({ minLength: 32, maxLength: 32 }).map(readUintLE),
      fc.tuple(fc.constantFrom(0n, P, L, end), fc.bigInt(-20n, 20n)).map(([near, offset]) => near + offset),
      fc
        .array(fc.bigInt(0n, 256n), { maxLength: 4 })
        .map((ends) => ends.reduce((x, n) => x ^ ((1n << n) - 1n), 0n)),
    )
    .map((value) => ((value % end) + end) % end);
const element = below(2n ** 255n);
const bytes32 = (value) => uintLE(value, 32);
const valueOf = (a) => readUintLE(field.toBytes(a));
const encoded = (point) => toHex(group.encodeAll([point])[0]);

function check(arbitraries, numRuns, test) {
  fc.assert(
    fc.property(...arbitraries, (...values) => void machine.scoped(() => test(...values))),
    { numRuns },
  );
}

describe('the field', () => {
  it('agrees with big integers, also on uncarried sums', () => {
    check([element, element], 1500, (a, b) => {
      const [x, y] = [field.of(a), field.of(b)];
      const fourTimes = (z) => field.add(field.add(z, z), field.add(z, z));
      const results = [
        x,
        field.subtract(x, y),
        field.negate(fourTimes(x)),
        field.multiply(fourTimes(x), field.negate(fourTimes(y))),
        field.square(fourTimes(x), 2),
      ];
      const expected = [a, a - b, -4n * a, -16n * a * b, (4n * a) ** 4n];
      expect(results.map(valueOf)).toEqual(expected.map((value) => Fp.create(value)));
    });
  });

  it('inverts several elements at once', () => {
    check(
      [
        fc.array(
          element.filter((a) => a % P !== 0n),
          { minLength: 1, maxLength: 4 },
        ),
      ],
      100,
      (values) => {
        const inverses = field.invertAll(values.map((value) => field.of(value)));
        expect(inverses.map(valueOf)).toEqual(values.map((value) => Fp.inv(value % P)));
      },
    );
  });
});

describe('quads', () => {
  /** Twenty limbs within `magnitude` times a product's range, mostly at its very ends. */
  const limbs = (magnitude) => {
    const end = magnitude * (2 ** 12 + 4);
    const each = fc.oneof(fc.constantFrom(end, -end), fc.integer({ min: -end, max: end }));
    const uniform = fc.constantFrom(end, -end).map((limb) => Array(20).fill(limb));
    return fc.oneof(uniform, fc.array(each, { minLength: 20, maxLength: 20 }));
  };
  const wordsOf = (quad) => new Int16Array(machine.memory.buffer, quad, QUAD_BYTES / 2);
  const numberOf = (limbs) => limbs.reduceRight((value, limb) => (value << 13n) + BigInt(limb), 0n);

  it('multiply without overflow at the largest magnitudes allowed, and give magnitude 1', () => {
    check([limbs(3), limbs(2), fc.nat(3)], 500, (a, b, lane) => {
      const [left, right] = [a, b].map((limbs) => {
        const quad = machine.allocate(QUAD_BYTES);
        limbs.forEach((limb, k) => (wordsOf(quad)[8 * (k >> 1) + 2 * lane + (k & 1)] = limb));
        return quad;
      });
      machine.code.multiplyQuads(left, left, right);
      const expected = [0n, 0n, 0n, 0n].with(lane, Fp.create(numberOf(a) * numberOf(b)));
      expect(expected.map((_, i) => valueOf(field.fromLane(left, i)))).toEqual(expected);
      expect(Math.max(...Array.from(wordsOf(left), Math.abs))).toBeLessThanOrEqual(2 ** 12 + 4);
    });
  });
});

describe('scalars', () => {
  it('multiply and add modulo the group order', () => {
    check([below(2n ** 256n), below(L), below(2n ** 256n)], 1500, (a, b, c) => {
      expect(readUintLE(multiplyAdd(machine, bytes32(a), bytes32(b), bytes32(c)))).toBe((a * b + c) % L);
      expect(isReduced(bytes32(a))).toBe(a < L);
    });
  });
});

describe('the group', () => {
  it('decodes exactly the canonical encodings', () => {
    check([element, fc.constantFrom(0n, 2n ** 255n)], 600, (y, sign) => {
      const bytes = bytes32(y + sign);
      const point = group.decode(bytes);
      expect(point !== null).toBe(ed25519.utils.isValidPublicKey(bytes, false));
      if (point !== null) expect(encoded(point)).toBe(toHex(bytes));
    });
  });

  it('multiplies by secret and by public scalars', () => {
    const baseTimes = (scalar) => Point.BASE.multiplyUnsafe(Point.Fn.create(scalar)).toHex();
    check([element, element], 200, (a, b) => {
      expect(encoded(secretBase.times(bytes32(a)))).toBe(baseTimes(a));
      const row = new PublicTable(group, group.base, { rows: 1, windowBits: 5 });
      for (const table of [publicBase, row]) {
        expect(encoded(PublicTable.difference([table, bytes32(a)], [table, bytes32(b)]))).toBe(
          baseTimes(a - b),
        );
      }
    });
  });

  it('hashes to the same point as the reference', () => {
    check([fc.uint8Array({ maxLength: 200 })], 100, (message) => {
      const DST = utf8('domain');
      const point = new Elligator(group, DST).hashToPoint(message);
      expect(encoded(point)).toBe(ed25519_hasher.encodeToCurve(message, { DST }).toHex());
    });
  });

  it.skipIf(!hasVectors)("hashes to RFC 9380's points", () => {
    const { dst, vectors } = vector('spacemesh/curve25519-voi/edwards25519_XMD_SHA-512_ELL2_NU_.json.gz');
    const points = vectors.map(({ P }) => Point.fromAffine({ x: BigInt(P.x), y: BigInt(P.y) }).toHex());
    const hashed = ({ msg }) =>
      machine.scoped(() => encoded(new Elligator(group, utf8(dst)).hashToPoint(utf8(msg))));
    expect(vectors.map(hashed)).toEqual(points);
  });

  it('leaves nothing of a signing in its memory', () => {
    machine.scoped(() => undefined);
    const before = toHex(machine.memory);
    machine.scoped(() => sign(context, expandSeed(group, secretBase, bytes32(5n)), utf8('message')));
    expect(toHex(machine.memory) === before).toBe(true);
  });
});

describe('the curve', () => {
  const seed = fc.uint8Array({ minLength: 32, maxLength: 32 });
  const curve = createCurve();

  it.each([
    ['sign', 'verify'],
    ['vrfProve', 'vrfVerify'],
  ])('matches the reference in %s and %s, also with a bit flipped', (make, judge) => {
    const property = fc.property(
      seed,
      fc.uint8Array({ minLength: 1, maxLength: 300 }),
      fc.nat(2),
      fc.nat(),
      (seed, message, part, bit) => {
        const args = [curve.publicKey(seed), message.slice(), curve[make](seed, message)];
        expect(args).toEqual([referenceCurve.publicKey(seed), message, referenceCurve[make](seed, message)]);
        expect(curve[judge](...args)).toBe(true);
        args[part][(bit >> 3) % args[part].length] ^= 1 << (bit & 7);
        expect([curve[judge](...args), referenceCurve[judge](...args)]).toEqual([false, false]);
      },
    );
    fc.assert(property, { numRuns: 50 });
  });

  it('never takes one key for another as its cache turns over', () => {
    const small = createCurve(3);
    const message = utf8('message');
    const seeds = [1n, 2n, 3n, 4n, 5n].map(bytes32);
    const keys = [...seeds.map((seed) => small.publicKey(seed)), bytes32(2n)];
    const signatures = seeds.map((seed) => small.sign(seed, message));
    const property = fc.property(fc.nat(keys.length - 1), fc.nat(seeds.length - 1), (key, signer) => {
      expect(small.verify(keys[key], message, signatures[signer])).toBe(key === signer);
    });
    fc.assert(property, { numRuns: 400 });
  });
});
