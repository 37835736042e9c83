import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { wrap } from 'comlink';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import type { Work } from '../../node/host.ts';
import { type ComputePool, createComputePool } from '../compute/pool.ts';

/** Built beside this module. */
const THREAD_ENTRY = 'compute-thread.js';

/** A pool of worker threads, one per core by default. Close it, or the process stays alive. */
export function startCompute(threads = availableParallelism()): ComputePool {
  return createComputePool((onCrash) => {
    const worker = new Worker(new URL(THREAD_ENTRY, import.meta.url));
    worker.on('error', onCrash);
    worker.on('exit', (code) => onCrash(new Error(`exit code ${code}`)));
    return { remote: wrap<Work>(nodeEndpoint(worker)), terminate: () => void worker.terminate() };
  }, threads);
}
