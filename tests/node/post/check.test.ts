import { describe, expect, it } from 'vitest';
import { checkPost } from '../../../src/node/post/index.ts';
import { contents, copyOf, editMetadata, flipByte, initialized, labeler } from './support.ts';

const whole = await initialized();

async function check(folder, options = {}) {
  const faults = [];
  const onFault = ({ message }) => faults.push(message);
  const labels = await checkPost(folder, labeler, { scryptN: 2, random: () => 0.999, onFault, ...options });
  return { labels, faults };
}

describe('checkPost', () => {
  it('checks all of small data unless told a share, and never skips a file', async () => {
    expect(await check(whole)).toEqual({ labels: 600, faults: [] });
    expect(await check(whole, { percent: 0.01 })).toEqual({ labels: 30, faults: [] });
  });

  it('can sample any label', async () => {
    const folder = await copyOf(whole);
    await flipByte(folder, 'postdata_0.bin', 16 * 20);
    const found = [];
    for (let i = 0; i < 9; i++) {
      found.push(...(await check(folder, { toFile: 0, percent: 10, random: () => (i + 0.5) / 9 })).faults);
    }
    expect(found).toEqual(['postdata_0.bin: wrong label at offset 320']);
  });

  it('names every bad file and offset, and repairs on request', async () => {
    const folder = await copyOf(whole);
    await flipByte(folder, 'postdata_0.bin', 0);
    await folder.write('postdata_3.bin', 100, new Uint8Array(40));
    await flipByte(folder, 'postdata_3.bin', 1023);
    const faults = [
      'postdata_0.bin: wrong label at offset 0',
      'postdata_3.bin: 3 wrong labels from offset 96',
      'postdata_3.bin: wrong label at offset 1008',
    ];
    const damaged = await contents(folder);
    expect((await check(folder)).faults).toEqual(faults);
    expect(await contents(folder)).toEqual(damaged);
    expect((await check(folder, { repair: true, percent: 1 })).faults).toEqual(faults);
    expect(await contents(folder)).toEqual(await contents(whole));
  });

  it('names files that are missing, short or stray, within the range asked for', async () => {
    const folder = await copyOf(
      whole,
      (name, bytes) => !/_[1245]\./.test(name) && bytes.subarray(name.includes('_9') ? 384 : 0),
    );
    await folder.replace('postdata_4.bin', await whole.read('postdata_4.bin', 0, 17));
    expect((await check(folder, { fromFile: 6, toFile: 8 })).faults).toEqual([]);
    await folder.replace('postdata_12.bin', Uint8Array.of(1));
    expect((await check(folder)).faults).toEqual([
      'postdata_1.bin to postdata_2.bin are missing or empty',
      'postdata_5.bin is missing or empty',
      'postdata_9.bin is missing or empty',
      'postdata_4.bin has 17 bytes instead of 1024',
      'postdata_12.bin lies past the last file, postdata_9.bin',
    ]);
  });

  it.each([
    [{ Nonce: undefined }, 'Nonce is missing'],
    [{ Nonce: 1 }, 'Nonce 1 is wrong'],
    [{ NonceValue: 'ff'.repeat(16) }, 'NonceValue is wrong'],
  ])('names the field after the edit %o', async (edit, words) => {
    const folder = await copyOf(whole);
    await editMetadata(folder, edit);
    expect((await check(folder)).faults).toEqual([expect.stringContaining(words)]);
  });

  it('tells the N that the data was made with', async () => {
    await expect(check(whole, { scryptN: 8, repair: true })).rejects.toThrow('scrypt N 2, not 8');
  });

  it("does not repair data into another identity's", async () => {
    const folder = await copyOf(whole);
    await editMetadata(folder, { NodeId: Buffer.alloc(32).toString('base64') });
    await expect(check(folder, { repair: true })).rejects.toMatchObject({ code: 'post.other-labels' });
  });
});
