import { describe, expect, it, vi } from 'vitest';
import { provePost } from '../../../src/node/post/index.ts';
import { hash } from '../../../src/protocol/crypto/hash.ts';
import { verifyPost } from '../../../src/protocol/post/verify.ts';
import { unpackIndices } from '../../../src/protocol/post/wire.ts';
import { copyOf, initialized, PARAMS, SPEC, work } from './support.ts';

const challengeOf = (number) => hash(Uint8Array.of(number));
const CHALLENGE = challengeOf(0);

/** Past the size that is scanned before k2pow, with files that end inside a chunk. */
const LARGE = { labelsPerUnit: 12_000, maxFileSize: 16 * 17_000 };
const small = await initialized();

describe.each([
  ['small', small, PARAMS],
  ['large', await initialized(LARGE), { ...PARAMS, labelsPerUnit: LARGE.labelsPerUnit }],
])('proving %s data', (_, folder, params) => {
  const numLabels = BigInt(SPEC.numUnits * params.labelsPerUnit);

  it('gives proofs that verify, going on to later nonce groups', async () => {
    const nonces = [];
    for (let i = 0; i < 8; i++) {
      const proof = await provePost(folder, params, challengeOf(i), work);
      await verifyPost(params, work, { ...SPEC, challenge: challengeOf(i), proof });
      const indices = unpackIndices(proof.indices, params.k2, numLabels).map(Number);
      expect(indices).toEqual([...new Set(indices)].sort((a, b) => a - b));
      nonces.push(proof.nonce);
    }
    expect(Math.max(...nonces)).toBeGreaterThanOrEqual(16);
  });

  it('meets a harder k2pow, hashing no input twice', async () => {
    const hard = { ...params, powDifficulty: '1f'.padEnd(64, 'f') };
    const k2powHash = vi.fn(work.k2powHash);
    const proof = await provePost(folder, hard, CHALLENGE, { ...work, k2powHash });
    await verifyPost(hard, work, { ...SPEC, challenge: CHALLENGE, proof });
    expect(new Set(k2powHash.mock.calls.map(String)).size).toBe(k2powHash.mock.calls.length);
  });

  it('names the file and offset of a wrong label instead of giving a bad proof', async () => {
    const damaged = await copyOf(folder, (name, bytes) =>
      name === 'postdata_1.bin' ? bytes.map((byte) => ~byte) : bytes,
    );
    const error = await provePost(damaged, params, CHALLENGE, work).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'post.bad-label', details: { file: 'postdata_1.bin' } });
    expect(error.message).toContain(`offset ${error.details.offset}`);
  });

  it('lets a message in, and stops when that aborts it', async () => {
    const abort = new AbortController();
    const hopeless = { ...params, k1: 1 };
    setImmediate(() => abort.abort());
    await expect(
      provePost(folder, hopeless, CHALLENGE, work, { signal: abort.signal }),
    ).rejects.toMatchObject({ name: 'AbortError' });
  });

  if (folder === small) {
    it('spends one hash where every hash passes', async () => {
      const k2powHash = vi.fn(async () => new Uint8Array(32));
      for (let i = 0; i < 8; i++) await provePost(folder, params, challengeOf(i), { ...work, k2powHash });
      expect(k2powHash).toHaveBeenCalledTimes(8);
    });
  } else {
    it('tries several groups in one reading', async () => {
      const k2powHash = vi.fn(work.k2powHash);
      const proof = await provePost(folder, params, CHALLENGE, { ...work, k2powHash }, { nonces: 128 });
      await verifyPost(params, work, { ...SPEC, challenge: CHALLENGE, proof });
      expect(new Set(k2powHash.mock.calls.map(([input]) => input[7])).size % 8).toBe(0);
    });
  }
});

describe('provePost', () => {
  it.each([
    ['post.no-proof', small, { k1: 1 }, {}],
    ['post.units', small, { minUnits: 4 }, {}],
    ['post.other-unit-size', small, { labelsPerUnit: 100 }, {}],
    ['post.nonces', small, {}, { nonces: 20 }],
  ])('refuses with %s', async (code, folder, changes, options) => {
    await expect(
      provePost(folder, { ...PARAMS, ...changes }, CHALLENGE, work, options),
    ).rejects.toMatchObject({ code });
  });

  it('refuses data that lacks one byte', async () => {
    const cut = await copyOf(small, (name, bytes) => (name === 'postdata_4.bin' ? bytes.subarray(1) : bytes));
    await expect(provePost(cut, PARAMS, CHALLENGE, work)).rejects.toThrow(
      'postdata_4.bin has 1023 bytes instead of 1024',
    );
  });
});
