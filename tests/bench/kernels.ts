// The kernels' workloads. The same file runs in Node and, bundled, in a Chromium worker.
import { createLocalCompute } from '../../src/platform/compute/local.ts';

const compute = createLocalCompute();
const COMMITMENT = new Uint8Array(32).fill(7);
const BATCH = 256;

export const workloads = {
  async labels(count) {
    for (let done = 0; done < count; done += BATCH)
      await compute.labelRange(COMMITMENT, 8192, BigInt(done), BATCH);
  },
  async hashes(count) {
    for (let done = 0; done < count; done++)
      await compute.k2powHash(crypto.getRandomValues(new Uint8Array(48)));
  },
};

globalThis.workloads = workloads;
