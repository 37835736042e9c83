/**
 * Repeated SHA-256 of a digest, which is nearly all of a PoET's work. The digest stays in registers between hashes.
 * A prover has one chain to follow and uses scalar code; a verifier has many, and runs four at once in SIMD lanes.
 */
import { NODE_BYTES, type PoetHasher } from '../../protocol/poet/hashing.ts';
import { memoryOf, ModuleBuilder } from '../wasm/module.ts';
import { defineRehash, FOUR_LANES, ONE_LANE, type Lanes } from './sha256.ts';

const DIGEST_WORDS = NODE_BYTES / 4;

/** Rehashes up to `lanes.count` digests in place. */
type Kernel = (digests: DataView, count: number) => void;

function loadKernel(lanes: Lanes): Kernel {
  const builder = new ModuleBuilder();
  defineRehash(builder, lanes);
  const memory = memoryOf(lanes.count * NODE_BYTES);
  const { rehash } = builder.instantiate<{ rehash(count: number): void }>(memory);
  const state = new Uint32Array(memory.buffer);
  const slotOf = (word: number): number =>
    (word % DIGEST_WORDS) * lanes.count + Math.floor(word / DIGEST_WORDS);

  return (digests, count) => {
    const words = digests.byteLength / 4;
    for (let word = 0; word < words; word++) state[slotOf(word)] = digests.getUint32(4 * word);
    rehash(count);
    for (let word = 0; word < words; word++) digests.setUint32(4 * word, state[slotOf(word)]);
  };
}

export function createPoetHasher(): PoetHasher {
  const kernels = new Map<Lanes, Kernel>();
  return {
    rehash(digests, count) {
      const lanes = digests.length > NODE_BYTES ? FOUR_LANES : ONE_LANE;
      const kernel = kernels.get(lanes) ?? loadKernel(lanes);
      kernels.set(lanes, kernel);

      const result = new Uint8Array(digests);
      const step = lanes.count * NODE_BYTES;
      for (let at = 0; at < result.length; at += step) {
        kernel(new DataView(result.buffer, at, Math.min(step, result.length - at)), count);
      }
      return result;
    },
  };
}
