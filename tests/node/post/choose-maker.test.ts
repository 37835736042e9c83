import { describe, expect, it, vi } from 'vitest';
import { MemoryFolder } from '../../../src/node/memory/memory-folder.ts';
import { chooseLabelMaker, initializePost } from '../../../src/node/post/index.ts';
import { contents, initialized, labeler, SPEC } from './support.ts';

/** Real labels, at a cost that only the test's own clock sees. */
function bench() {
  let nowMs = 0;
  const costing = (name, costMs) => {
    const maker = {
      spoil: (labels) => labels,
      labelRange: vi.fn(async (...request) => {
        nowMs += costMs(request[3]);
        return maker.spoil(await labeler.labelRange(...request));
      }),
    };
    return { name, maker };
  };
  const choose = (candidates, onFallback) =>
    chooseLabelMaker(candidates, labeler, 2, () => nowMs, onFallback);
  return { cpu: costing('cpu', (count) => count), costing, choose, now: () => nowMs };
}

const FAULTS = {
  'is right for its first 128 bytes only': (labels) => labels.fill(0xee, 128),
  'has one label of zeros': (labels) => labels.fill(0, 32, 64),
  'gets the last label wrong': (labels) => labels.fill(0xee, labels.length - 1),
  'gives too few labels': (labels) => labels.subarray(32),
  'is lost': () => Promise.reject(new Error('the GPU was lost')),
};

describe('chooseLabelMaker', () => {
  it('finds the speed of a GPU that is slow to answer but wide', async () => {
    const { cpu, costing, choose } = bench();
    const { chosen, timings } = await choose([cpu, costing('gpu', (count) => 80 * Math.ceil(count / 1024))]);
    expect(chosen).toBe('gpu');
    expect(timings.map(({ labelsPerSecond }) => labelsPerSecond)).toEqual([1000, 12_800]);
  });

  it('spends little time on a very slow one', async () => {
    const { cpu, costing, choose, now } = bench();
    expect((await choose([costing('gpu', (count) => 20 * count), cpu])).chosen).toBe('cpu');
    expect(now()).toBeLessThan(1000);
  });

  it('hands back the reference itself unguarded', async () => {
    expect((await bench().choose([{ name: 'cpu', maker: labeler }])).maker).toBe(labeler);
  });

  describe.each(Object.entries(FAULTS))('a GPU that %s', (_, spoil) => {
    it('is passed over with the reason, or refused if it is all there is', async () => {
      const { cpu, costing, choose } = bench();
      const gpu = costing('gpu', (count) => count / 2);
      gpu.maker.spoil = spoil;
      const { chosen, timings } = await choose([gpu, cpu]);
      expect([chosen, timings[0]]).toEqual([
        'cpu',
        { name: 'gpu', labelsPerSecond: null, problem: expect.any(String) },
      ]);
      await expect(choose([gpu])).rejects.toMatchObject({ code: 'labels.no-maker' });
    });

    it('spoils no data when it turns bad in the middle, and is not asked again', async () => {
      const { costing, choose } = bench();
      const [gpu, folder, onFallback] = [costing('gpu', (count) => count), new MemoryFolder(), vi.fn()];
      const { maker } = await choose([gpu], onFallback);
      const onProgress = ({ done }) => done === 128 && (gpu.maker.spoil = spoil);
      await initializePost(folder, SPEC, maker, { onProgress });
      expect(await contents(folder)).toEqual(await contents(await initialized()));
      expect(onFallback).toHaveBeenCalledOnce();
      expect(gpu.maker.labelRange.mock.lastCall[2]).toBeLessThan(400n);
    });
  });
});
