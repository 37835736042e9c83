import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createCpuLabeler } from '../../../src/kernels/labels/index.ts';
import { concatBytes, fromHex, toHex } from '../../../src/protocol/codec/bytes.ts';
import { commitmentOf, lowestLabel, storedLabels } from '../../../src/protocol/post/labels.ts';
import { hasVectors, vector } from '../../support/data.ts';
import { referenceLabel } from './reference.ts';

const labeler = createCpuLabeler();
const commitments = fc.uint8Array({ minLength: 32, maxLength: 32 });
const COMMITMENT = new Uint8Array(32).fill(7);
const reference = (commitment, scryptN, indices) =>
  concatBytes(...indices.map((index) => referenceLabel(commitment, scryptN, index)));

describe('the WASM labeler', () => {
  it('agrees with the plain function on scattered indices, whatever it made before', async () => {
    const indices = fc.array(fc.bigInt(0n, 2n ** 64n - 1n), { maxLength: 9 });
    await fc.assert(
      fc.asyncProperty(
        commitments,
        fc.integer({ min: 1, max: 7 }),
        indices,
        async (commitment, power, asked) => {
          expect(await labeler.labelsAt(commitment, 2 ** power, asked)).toEqual(
            reference(commitment, 2 ** power, asked),
          );
        },
      ),
    );
  });

  it('carries a range across 2^32', async () => {
    const indices = Array.from({ length: 7 }, (_, i) => 2n ** 32n - 3n + BigInt(i));
    expect(await labeler.labelRange(COMMITMENT, 16, indices[0], 7)).toEqual(
      reference(COMMITMENT, 16, indices),
    );
  });

  it("grows its table past mainnet's N", async () => {
    expect(await labeler.labelsAt(COMMITMENT, 2 ** 15, [5n])).toEqual(
      referenceLabel(COMMITMENT, 2 ** 15, 5n),
    );
  });

  it.each([0, 1, 3, 8191, 2.5, NaN, 2 ** 21])('refuses N = %d', async (scryptN) => {
    await expect(labeler.labelsAt(COMMITMENT, scryptN, [0n])).rejects.toMatchObject({
      code: 'post.scrypt-n',
    });
  });

  it.each([-1, 0.5, 2 ** 20 + 1])('refuses a count of %d', async (count) => {
    await expect(labeler.labelRange(COMMITMENT, 2, 0n, count)).rejects.toMatchObject({
      code: 'labels.count',
    });
  });

  it('refuses a commitment of another length', async () => {
    await expect(labeler.labelsAt(new Uint8Array(33), 2, [0n])).rejects.toMatchObject({
      code: 'labels.commitment',
    });
  });
});

describe.skipIf(!hasVectors)('public labels', () => {
  it('gives the first labels of a testnet identity', async () => {
    const { scryptN, labels, ...identity } = vector('real/testnet03-labels.json');
    const commitment = commitmentOf({ ...identity, commitmentAtx: identity.commitmentAtxId });
    const made = await labeler.labelRange(commitment, scryptN, 0n, labels.length);
    expect(toHex(storedLabels(made))).toBe(labels.join(''));
  });

  it("finds the nonce of Go's search at N = 32", async () => {
    const { commitment, scryptN, start, end, nonce } = vector('spacemesh/post/vrf-nonce.json');
    const labels = await labeler.labelRange(fromHex(commitment), scryptN, BigInt(start), end - start + 1);
    expect(start + lowestLabel(labels, 32)).toBe(nonce);
  });
});
