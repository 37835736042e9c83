/**
 * The hashes of a PoET's work tree, all salted with the round's statement. A leaf depends on the left siblings
 * of its path, hence on every earlier leaf: that is what makes the work sequential.
 */
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes, readUintBE, uintBE } from '../codec/bytes.ts';
import { OPENED_LEAVES } from './wire.ts';

export const NODE_BYTES = 32;
const HASHES_PER_LEAF = 400;

/** What a node without a sibling is paired with, in the work tree and the membership tree alike. */
export const PADDING_NODE = new Uint8Array(NODE_BYTES);

export interface PoetHasher {
  /** Applies SHA-256 `count` times, at least once, to each of the joined 32-byte digests. */
  rehash(digests: Uint8Array, count: number): Uint8Array;
}

export const referencePoetHasher: PoetHasher = {
  rehash(digests, count) {
    const result = new Uint8Array(digests.length);
    for (let at = 0; at < digests.length; at += NODE_BYTES) {
      let digest = digests.subarray(at, at + NODE_BYTES);
      for (let i = 0; i < count; i++) digest = sha256(digest);
      result.set(digest, at);
    }
    return result;
  },
};

export interface LeafInput {
  readonly index: number | bigint;
  /** Lowest first. */
  readonly leftSiblings: readonly Uint8Array[];
}

/** The leaves' values, joined. */
export function hashLeaves(
  statement: Uint8Array,
  inputs: readonly LeafInput[],
  hasher: PoetHasher,
): Uint8Array {
  const firstHashes = inputs.map(({ index, leftSiblings }) =>
    sha256(concatBytes(statement, uintBE(index, 8), ...leftSiblings)),
  );
  return hasher.rehash(concatBytes(...firstHashes), HASHES_PER_LEAF - 1);
}

export function hashWorkNode(statement: Uint8Array, left: Uint8Array, right: Uint8Array): Uint8Array {
  return sha256(concatBytes(statement, left, right));
}

/** The leaves that a root obliges its prover to open, in rising order. There must be enough leaves to draw from. */
export function openedIndices(root: Uint8Array, leafCount: bigint): bigint[] {
  const drawn = new Set<bigint>();
  for (let draw = 0; drawn.size < OPENED_LEAVES; draw++) {
    drawn.add(readUintBE(sha256(concatBytes(root, uintBE(draw, 4))).subarray(0, 8)) % leafCount);
  }
  return [...drawn].sort((a, b) => (a < b ? -1 : 1));
}
