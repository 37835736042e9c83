import { toHex } from '../../protocol/codec/bytes.ts';
import { BoundedCache } from '../../protocol/state/bounded-cache.ts';
import type { Compute } from '../host.ts';

const REMEMBERED_HASHES = 256;

/** Every node of a sandbox checks every k2pow, and on one machine a RandomX hash need be worked out only once. */
export function sharingHashes(compute: Compute): Compute {
  const hashes = new BoundedCache<string, Promise<Uint8Array>>(REMEMBERED_HASHES);
  return {
    threads: compute.threads,
    labelsAt: (...args) => compute.labelsAt(...args),
    labelRange: (...args) => compute.labelRange(...args),
    provePoet: (...args) => compute.provePoet(...args),
    k2powHash(input) {
      const key = toHex(input);
      const hash = hashes.get(key) ?? compute.k2powHash(input);
      hashes.set(key, hash);
      return hash;
    },
  };
}
