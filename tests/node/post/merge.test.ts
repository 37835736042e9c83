import { describe, expect, it } from 'vitest';
import { createCurve } from '../../../src/kernels/curve/index.ts';
import { MemoryFolder } from '../../../src/node/memory/memory-folder.ts';
import { mergePost } from '../../../src/node/post/index.ts';
import { contents, copyOf, editMetadata, flipByte, initialized, labeler } from './support.ts';

const WHOLE = await contents(await initialized());
const low = await initialized({ toFile: 4 });
const high = await initialized({ fromFile: 5 });

const merge = (target, folders, options = {}) =>
  mergePost(
    { name: 'target', folder: target },
    folders.map((folder, i) => ({ name: `part ${i}`, folder })),
    { compute: labeler, curve: createCurve() },
    options,
  );

describe('mergePost', () => {
  it.each([
    ['in order', null, [low, high]],
    ['in reverse', null, [high, low]],
    ['with a part named twice', null, [low, high, low]],
    ['into a part', low, [high]],
  ])('gives the data of one run %s', async (_, start, parts) => {
    const target = start ? await copyOf(start) : new MemoryFolder();
    const before = await Promise.all(parts.map(contents));
    expect((await merge(target, parts)).labelsMissing).toBe(0);
    expect(await contents(target)).toEqual(WHOLE);
    expect(await Promise.all(parts.map(contents))).toEqual(before);
  });

  it('tells what is missing, and finishes a copy that was cut', async () => {
    const target = new MemoryFolder();
    expect((await merge(target, [low])).labelsMissing).toBe(280);
    await target.replace('postdata_6.bin', await high.read('postdata_6.bin', 0, 41));
    await merge(target, [high]);
    expect(await contents(target)).toEqual(WHOLE);
  });

  it('finds the best nonce although the parts record none or a false one', async () => {
    const [target, parts, warnings] = [new MemoryFolder(), [await copyOf(low), await copyOf(high)], []];
    await editMetadata(parts[0], { Nonce: undefined, NonceValue: undefined });
    await editMetadata(parts[1], { Nonce: 1, NonceValue: '00'.repeat(16) });
    await merge(target, parts, { onWarning: (message) => warnings.push(message) });
    expect(await contents(target)).toEqual(WHOLE);
    expect(warnings).toEqual([expect.stringMatching(/^part 1: .*Nonce 1 is wrong/)]);
  });

  it.each([
    ['post.other-identity', { nodeId: '33'.repeat(32) }],
    ['post.other-commitment', { commitmentAtx: '33'.repeat(32) }],
    ['post.fewer-units', { numUnits: 4 }],
    ['post.other-file-size', { maxFileSize: 1040 }],
    ['post.other-scrypt-n', { scryptN: 4 }],
  ])('names a part that breaks %s, and writes nothing', async (rule, changes) => {
    const target = new MemoryFolder();
    const odd = await initialized({ fromFile: 5, ...changes });
    const message = expect.stringMatching(/^part 1: /);
    await expect(merge(target, [low, odd])).rejects.toMatchObject({
      code: 'post.part',
      details: { rule },
      message,
    });
    expect(await contents(target)).toEqual({});
  });

  it('refuses copies that differ, and a target without room', async () => {
    const [target, damaged] = [new MemoryFolder(), await copyOf(low)];
    await flipByte(damaged, 'postdata_2.bin', 500);
    await expect(merge(target, [low, damaged])).rejects.toMatchObject({ code: 'post.parts-differ' });
    target.freeBytes = async () => 5119;
    await expect(merge(target, [low])).rejects.toMatchObject({ code: 'post.no-space' });
    expect(await contents(target)).toEqual({});
  });
});
