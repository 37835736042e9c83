/** The node's `Host` inside a dedicated worker. */
import ComputeWorker from '../../../workers/compute.ts?worker';
import { createCurve } from '../../kernels/curve/index.ts';
import { createPoetHasher } from '../../kernels/poet/index.ts';
import type { Host, Work } from '../../node/host.ts';
import { type ComputePool, createComputePool, systemClock } from '../compute/index.ts';
import { DatabaseStore } from './database-store.ts';
import { openPrivateFolder, removePrivateFolder } from './private-folder.ts';
import { linkWorker } from './worker-link.ts';

const DATABASE_NAME = 'meshlight';
/** Each worker costs memory, and past this many the one k2pow worker sets the pace anyway. */
const MAX_THREADS = 8;

export interface BrowserHost extends Host {
  readonly compute: ComputePool;
}

export async function openHost(): Promise<BrowserHost> {
  return {
    store: await DatabaseStore.open(DATABASE_NAME),
    curve: createCurve(),
    poetHasher: createPoetHasher(),
    compute: createComputePool(
      (onCrash) => linkWorker<Work>(new ComputeWorker({ name: 'compute' }), onCrash),
      Math.min(MAX_THREADS, navigator.hardwareConcurrency || 1),
    ),
    clock: systemClock,
    randomBytes: (length) => crypto.getRandomValues(new Uint8Array(length)),
    openFolder: openPrivateFolder,
    removeFolder: removePrivateFolder,
  };
}
