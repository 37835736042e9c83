import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createPoetHasher } from '../../../src/kernels/poet/index.ts';
import { referencePoetHasher } from '../../../src/protocol/poet/index.ts';

it('rehashes any number of digests as the reference does, and leaves its input alone', () => {
  const hasher = createPoetHasher();
  const digests = fc.nat(9).chain((count) => fc.uint8Array({ minLength: 32 * count, maxLength: 32 * count }));
  fc.assert(
    fc.property(digests, fc.constantFrom(1, 2, 17, 399), (input, count) => {
      const view = Buffer.concat([Buffer.of(0), input]).subarray(1);
      expect(hasher.rehash(view, count)).toEqual(referencePoetHasher.rehash(input, count));
      expect(new Uint8Array(view)).toEqual(input);
    }),
  );
});
