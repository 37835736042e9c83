/**
 * Checks Merkle proofs of presence and absence. Nothing in a proof is trusted, and a proof is worth only as much
 * as the root that the caller brings.
 */
import { toHex } from '../codec/bytes.ts';
import { demand, InvalidError } from '../errors.ts';
import type { Hash32 } from '../ids.ts';
import { type AccountKey, type AccountLeaf, checkAccountKey, decodeAccount } from './account-leaf.ts';
import { EMPTY_ROOT, MissingNodeError, nodeHash } from './trie-node.ts';
import { lookUp, MAX_KEY_BYTES, MAX_VALUE_BYTES, rootLink } from './trie.ts';

export type TrieProof = readonly Uint8Array[];

export interface StateProof {
  readonly account: TrieProof;
  /** One for each storage key, in the order asked. */
  readonly storage: readonly TrieProof[];
}

export interface ProvenState {
  readonly account: AccountLeaf | null;
  readonly values: readonly (Uint8Array | undefined)[];
}

/** A value, with room for a path or 16 children. */
const MAX_NODE_BYTES = MAX_VALUE_BYTES + 4 * MAX_KEY_BYTES;

/** The value under the key, or undefined if the proof shows that there is none. */
export function verifyTrieProof(root: Hash32, key: string, proof: TrieProof): Uint8Array | undefined {
  demand(
    proof.length <= key.length + 1 && proof.every((node) => node.length <= MAX_NODE_BYTES),
    'proof.size',
    'the proof is larger than any path to its key',
  );
  demand(/^[0-9a-f]{64}$/.test(root), 'proof.root', 'the root is not 32 bytes of lowercase hex');
  try {
    return lookUp(new Map(proof.map((node) => [nodeHash(node), node])), rootLink(root), key);
  } catch (error) {
    if (!(error instanceof MissingNodeError)) throw error;
    if (error.hash === root)
      throw new InvalidError('proof.foreign', `the proof does not start at root ${root}`);
    throw new InvalidError('proof.incomplete', `the proof lacks node ${error.hash}`);
  }
}

export function verifyStateProof(
  root: Hash32,
  address: AccountKey,
  proof: StateProof,
  keys: readonly Uint8Array[] = [],
): ProvenState {
  checkAccountKey(address);
  demand(
    proof.storage.length === keys.length,
    'proof.keys',
    'the proof is for another number of storage keys',
  );
  const leaf = verifyTrieProof(root, address, proof.account);
  const account = leaf ? decodeAccount(leaf) : null;
  const storageRoot = account?.storageRoot ?? EMPTY_ROOT;
  return {
    account,
    values: keys.map((key, i) => verifyTrieProof(storageRoot, toHex(key), proof.storage[i])),
  };
}
