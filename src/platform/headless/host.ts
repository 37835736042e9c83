import { createCurve } from '../../kernels/curve/index.ts';
import { createPoetHasher } from '../../kernels/poet/index.ts';
import type { Host } from '../../node/host.ts';
import { createMemoryStorage } from '../../node/memory/memory-storage.ts';
import { systemClock } from '../compute/system-clock.ts';
import { startCompute } from './threads.ts';

export interface HeadlessHost extends Host {
  /** Ends the worker threads. */
  close(): void;
}

/** A host for Node whose storage lasts as long as the process. */
export function startHost({ threads }: { threads?: number } = {}): HeadlessHost {
  const compute = startCompute(threads);
  return {
    ...createMemoryStorage(),
    curve: createCurve(),
    poetHasher: createPoetHasher(),
    compute,
    clock: systemClock,
    randomBytes: (length) => crypto.getRandomValues(new Uint8Array(length)),
    close: compute.close,
  };
}
