import { describe, expect, it } from 'vitest';
import { createComputePool } from '../../../src/platform/compute/index.ts';

/** Workers whose calls end when the test says. */
function manualPool(threads) {
  const workers = [];
  const pool = createComputePool((crash) => {
    const worker = { crash, calls: [], isTerminated: false };
    workers.push(worker);
    const call = (name) => () => new Promise((resolve) => worker.calls.push({ name, resolve }));
    return {
      remote: { k2powHash: call('k2pow'), labelsAt: call('labels') },
      terminate: () => (worker.isTerminated = true),
    };
  }, threads);
  return { pool, workers };
}

const settled = () => new Promise((resolve) => setTimeout(resolve));

describe('the compute pool', () => {
  it('keeps k2pow on one worker, which takes other work only when it has none', async () => {
    const { pool, workers } = manualPool(2);
    expect(workers).toEqual([]);
    const results = [pool.k2powHash(), pool.labelsAt(), pool.labelsAt(), pool.k2powHash()];
    for (const value of [1, 2, 3]) {
      workers[0].calls.at(-1).resolve(value);
      await settled();
    }
    workers[1].calls[0].resolve(4);
    expect(await Promise.all(results)).toEqual([1, 4, 3, 2]);
    expect(workers.map(({ calls }) => calls.map(({ name }) => name))).toEqual([
      ['k2pow', 'k2pow', 'labels'],
      ['labels'],
    ]);
  });

  it('fails the call of a worker that dies, and gives the rest to a new one', async () => {
    const { pool, workers } = manualPool(1);
    const [lost, waiting] = [pool.labelsAt(), pool.labelsAt()];
    workers[0].crash(new Error('out of memory'));
    await expect(lost).rejects.toMatchObject({ code: 'compute.crashed' });
    workers[1].calls[0].resolve('done');
    expect(await waiting).toBe('done');
  });

  it('fails every call when it is closed', async () => {
    const { pool, workers } = manualPool(1);
    const outcomes = Promise.allSettled([pool.labelsAt(), pool.k2powHash()]);
    pool.close();
    expect((await outcomes).map(({ reason }) => reason.code)).toEqual(['compute.closed', 'compute.closed']);
    expect(workers.map(({ isTerminated }) => isTerminated)).toEqual([true]);
  });
});
