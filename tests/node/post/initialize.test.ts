import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { MemoryFolder } from '../../../src/node/memory/memory-folder.ts';
import { initializePost, readPostMetadata } from '../../../src/node/post/index.ts';
import { toHex, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { commitmentOf } from '../../../src/protocol/post/labels.ts';
import { verifyVrfNonce } from '../../../src/protocol/post/verify.ts';
import { referenceLabel } from '../../kernels/labels/reference.ts';
import {
  contents,
  copyOf,
  editMetadata,
  flipByte,
  initialized,
  labeler,
  METADATA,
  PARAMS,
  SPEC,
} from './support.ts';

const whole = await initialized();
const WHOLE = await contents(whole);
const { nonce: NONCE } = await readPostMetadata(whole);

/** None of this identity's 128 labels qualifies as a nonce. */
const UNLUCKY = { ...SPEC, nodeId: '7e4'.padStart(64, '0'), numUnits: 2, labelsPerUnit: 64 };

/** Dies once that many bytes are written, in the middle of a write if need be. */
function dyingAfter(folder, bytesLeft) {
  return Object.assign(Object.create(folder), {
    async write(name, offset, bytes) {
      await folder.write(name, offset, bytes.subarray(0, bytesLeft));
      if ((bytesLeft -= bytes.length) < 0) throw new Error('power cut');
    },
  });
}

async function expectRefusedUntouched(folder, changes, code, options = {}) {
  const before = await contents(folder);
  await expect(initializePost(folder, { ...SPEC, ...changes }, labeler, options)).rejects.toMatchObject({
    code,
  });
  expect(await contents(folder)).toEqual(before);
}

describe('initializePost', () => {
  it('stores the first half of every label, and the lowest as the nonce', () => {
    const labels = Array.from({ length: 600 }, (_, i) =>
      toHex(referenceLabel(commitmentOf(SPEC), 2, BigInt(i))),
    );
    const stored = Array.from({ length: 10 }, (_, file) => WHOLE[`postdata_${file}.bin`]);
    expect(stored.join('')).toBe(labels.map((label) => label.slice(0, 32)).join(''));
    expect(NONCE).toBe(BigInt(labels.indexOf(labels.toSorted()[0])));
  });

  it('ends with the same files after cuts at any bytes', async () => {
    const cuts = fc.array(fc.nat(3100), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(cuts, fc.integer({ min: 1, max: 80 }), async (budgets, batchLabels) => {
        const folder = new MemoryFolder();
        const maker = { ...labeler, batchLabels };
        for (const bytes of budgets) {
          await expect(initializePost(dyingAfter(folder, bytes), SPEC, maker)).rejects.toThrow('power cut');
        }
        await initializePost(folder, SPEC, maker);
        expect(await contents(folder)).toEqual(WHOLE);
      }),
      { numRuns: 30 },
    );
  });

  it('writes in order although batches finish out of order', async () => {
    const folder = new MemoryFolder();
    const write = vi.spyOn(folder, 'write');
    let calls = 0;
    const labelRange = (...request) =>
      new Promise((resolve) => setTimeout(() => resolve(labeler.labelRange(...request)), 4 - (calls++ % 4)));
    await initializePost(folder, SPEC, { labelRange, batchLabels: 16 }, { concurrency: 4 });
    expect(write.mock.calls.slice(0, 5).map(([, offset]) => offset)).toEqual([0, 256, 512, 768, 0]);
    expect(await contents(folder)).toEqual(WHOLE);
  });

  it('stops when aborted, and reports progress from where it resumes', async () => {
    const folder = new MemoryFolder();
    const abort = new AbortController();
    const options = { signal: abort.signal, onProgress: ({ done }) => done >= 128 && abort.abort() };
    await expect(initializePost(folder, SPEC, labeler, options)).rejects.toMatchObject({
      name: 'AbortError',
    });
    const steps = [];
    await initializePost(folder, SPEC, labeler, {
      onProgress: ({ phase, done }) => phase === 'labels' && steps.push(done),
    });
    expect([steps[0], steps.at(-1)]).toEqual([128, 600]);
  });

  it('writes nothing to complete data, and keeps other files', async () => {
    const folder = await copyOf(whole);
    await folder.replace('._postdata_1.bin', new Uint8Array(4096));
    const writes = [vi.spyOn(folder, 'write'), vi.spyOn(folder, 'replace')];
    await initializePost(folder, SPEC, labeler);
    expect(writes.flatMap((spy) => spy.mock.calls)).toEqual([]);
  });

  it('makes ranges in any order', async () => {
    const folder = await initialized({ fromFile: 7 });
    expect([...(await folder.list()).keys()].sort()).toEqual(
      [7, 8, 9].map((i) => `postdata_${i}.bin`).concat(METADATA),
    );
    await initializePost(folder, { ...SPEC, toFile: 6 }, labeler);
    expect(await contents(folder)).toEqual(WHOLE);
  });

  it('grows only when asked, into the files of a fresh run', async () => {
    const folder = await initialized({ numUnits: 1 });
    await expectRefusedUntouched(folder, {}, 'post.more-units');
    await initializePost(folder, SPEC, labeler, { grow: true });
    expect(await contents(folder)).toEqual(WHOLE);
  });

  it.each([
    ['post.other-identity', { nodeId: '33'.repeat(32) }],
    ['post.other-commitment', { commitmentAtx: '33'.repeat(32) }],
    ['post.other-unit-size', { labelsPerUnit: 201 }],
    ['post.other-file-size', { maxFileSize: 2048 }],
    ['post.fewer-units', { numUnits: 2 }],
    ['post.other-scrypt-n', { scryptN: 4 }],
    ['post.scrypt-n', { scryptN: 3 }],
    ['post.file-range', { toFile: 10 }],
  ])('refuses with %s and changes nothing', async (code, changes) => {
    await expectRefusedUntouched(await copyOf(whole), changes, code, { grow: true, recover: true });
  });

  it.each([
    ['postdata_10.bin', 0],
    ['postdata_9.bin', 384],
  ])('never deletes or truncates %s', async (name, offset) => {
    const folder = await copyOf(whole);
    await folder.write(name, offset, Uint8Array.of(1));
    await expectRefusedUntouched(folder, {}, 'post.excess-data');
  });

  it('refuses to add to a file whose last label is wrong', async () => {
    const folder = await initialized({ toFile: 2 });
    await flipByte(folder, 'postdata_2.bin', 1023);
    await expectRefusedUntouched(folder, {}, 'post.bad-label');
  });

  it('does not take a run of zeros for the best nonce', async () => {
    const folder = await initialized({ toFile: 2 });
    await folder.write('postdata_1.bin', 32, new Uint8Array(16));
    await expectRefusedUntouched(folder, {}, 'post.bad-label');
  });

  it('compares what is left to make with the free space', async () => {
    const folder = await initialized({ toFile: 8 });
    await expectRefusedUntouched(Object.assign(folder, { freeBytes: async () => 383 }), {}, 'post.no-space');
    await initializePost(Object.assign(folder, { freeBytes: async () => 384 }), SPEC, labeler);
    expect(await contents(folder)).toEqual(WHOLE);
  });
});

describe('lost metadata', () => {
  const withMetadata = (bytes) => copyOf(whole, (name, old) => (name === METADATA ? bytes : old));

  it.each([
    ['post.metadata-missing', null],
    ['post.metadata', new Uint8Array()],
  ])('is refused with %s, and recovered on request if the labels fit', async (code, bytes) => {
    const folder = await withMetadata(bytes);
    await expectRefusedUntouched(folder, {}, code);
    await expectRefusedUntouched(folder, { nodeId: '33'.repeat(32) }, 'post.other-labels', { recover: true });
    await expectRefusedUntouched(folder, { maxFileSize: 1040, numUnits: 4 }, 'post.bad-label', {
      recover: true,
    });
    await initializePost(folder, SPEC, labeler, { recover: true });
    expect(await contents(folder)).toEqual(WHOLE);
  });

  it('is not replaced if a newer program wrote it', async () => {
    await expectRefusedUntouched(await withMetadata(utf8('{"Version": 2}')), {}, 'post.metadata', {
      recover: true,
    });
  });
});

describe('the nonce', () => {
  it.each([
    [{ NonceValue: undefined }, []],
    [{ Nonce: undefined, NonceValue: undefined }, []],
    [{ NonceValue: '00'.repeat(16) }, [expect.stringContaining('NonceValue is wrong')]],
    [{ Nonce: Number(NONCE) + 1 }, [expect.stringContaining(`Nonce ${NONCE + 1n} is wrong`)]],
  ])('is mended after the edit %o', async (edit, expectedWarnings) => {
    const folder = await copyOf(whole);
    const warnings = [];
    await editMetadata(folder, edit);
    await initializePost(folder, SPEC, labeler, { onWarning: (message) => warnings.push(message) });
    expect(await contents(folder)).toEqual(WHOLE);
    expect(warnings).toEqual(expectedWarnings);
  });

  it('is sought past the end when no stored label qualifies, but not for a part', async () => {
    const folder = await initialized({ ...UNLUCKY, toFile: 0 });
    expect(await readPostMetadata(folder)).toMatchObject({ nonce: null, lastPosition: null });
    const metadata = await initializePost(folder, UNLUCKY, labeler);
    expect(metadata.nonce).toBeGreaterThanOrEqual(128n);
    expect(await readPostMetadata(folder)).toEqual({ ...metadata, lastPosition: metadata.nonce });
    expect((await folder.list()).size).toBe(3);
    await verifyVrfNonce({ ...PARAMS, labelsPerUnit: 64 }, labeler, metadata);
  });

  it('is sought on from the recorded position', async () => {
    const folder = await initialized(UNLUCKY);
    await editMetadata(folder, { Nonce: undefined, NonceValue: undefined, LastPosition: 5000 });
    expect((await initializePost(folder, UNLUCKY, labeler)).nonce).toBeGreaterThanOrEqual(5000n);
  });
});
