/** The kernels on the calling thread. A compute worker exposes this. */
import { createCpuLabeler } from '../../kernels/labels/index.ts';
import { createPoetHasher } from '../../kernels/poet/index.ts';
import { createK2powHasher } from '../../kernels/randomx/index.ts';
import type { Compute } from '../../node/host.ts';
import { provePoet } from '../../protocol/poet/index.ts';

export function createLocalCompute(): Compute {
  const labeler = createCpuLabeler();
  const pow = createK2powHasher();
  const poetHasher = createPoetHasher();
  return {
    threads: 1,
    labelsAt: (...args) => labeler.labelsAt(...args),
    labelRange: (...args) => labeler.labelRange(...args),
    k2powHash: (input) => pow.k2powHash(input),
    provePoet: async (statement, leafCount) => provePoet(statement, leafCount, poetHasher),
  };
}
