import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasReciprocal, highProducts, reciprocal } from '../../../src/kernels/randomx/integer-math.ts';
import { memoryOf, ModuleBuilder } from '../../../src/kernels/wasm/module.ts';

const half = fc.oneof(fc.bigInt(0n, 2n ** 32n - 1n), fc.constantFrom(0n, 2n ** 31n, 2n ** 32n - 1n));
const word = fc.tuple(half, half).map(([high, low]) => (high << 32n) | low);

describe('integer math', () => {
  it.each([
    ['signed', BigInt.asIntN],
    ['unsigned', BigInt.asUintN],
  ])('gives the high half of a %s product', (kind, read) => {
    const module = new ModuleBuilder();
    module.define('high', { params: ['i64', 'i64'], results: ['i64'] }, ([a, b], local) =>
      highProducts(local('i64'))[kind](a, b),
    );
    const { high } = module.instantiate(memoryOf(0));
    fc.assert(
      fc.property(word, word, (a, b) => read(64, high(a, b)) === (read(64, a) * read(64, b)) >> 64n),
      { numRuns: 2000 },
    );
  });

  it('finds the reciprocal that fills 64 bits', () => {
    fc.assert(
      fc.property(fc.integer().filter(hasReciprocal), (divisor) => {
        const candidates = Array.from({ length: 97 }, (_, x) => 2n ** BigInt(x) / BigInt(divisor >>> 0));
        expect(reciprocal(divisor)).toBe(candidates.findLast((value) => value < 2n ** 64n));
      }),
    );
  });

  it('has no reciprocal for zero or a power of two, signed or not', () => {
    expect([0, 1, 2, 2 ** 31, -(2 ** 31), 3, -1].filter(hasReciprocal)).toEqual([3, -1]);
  });
});
