/**
 * What an `AccountDb` stands on: the account trie, storage tries and code, all in one node store. Everything is
 * found by hash, so accounts with equal storage or code share it. Any number of views may be open at once.
 */
import type { Hash32 } from '../ids.ts';
import { accountHashes, EMPTY_CODE_HASH } from './account-leaf.ts';
import { NodeStore, type NodeStoreOptions } from './node-store.ts';
import { EMPTY_ROOT, MissingNodeError, type NodeSource } from './trie-node.ts';
import { type NodeSink, Trie } from './trie.ts';

/**
 * A contract can craft a storage node with the very bytes of an account's leaf. Stored under one key, that leaf
 * would lose its hold on the account's storage and code.
 */
function storageKey(hash: Hash32): string {
  return `storage/${hash}`;
}

function accountReferences(value: Uint8Array): string[] {
  const { storageRoot, codeHash } = accountHashes(value);
  return storageRoot === EMPTY_ROOT ? [codeHash] : [codeHash, storageKey(storageRoot)];
}

export class StateDatabase {
  readonly nodes: NodeStore;
  private readonly storageNodes: NodeSource & NodeSink;

  constructor(options?: NodeStoreOptions) {
    const nodes = (this.nodes = new NodeStore(options));
    this.storageNodes = {
      get: (hash) => nodes.get(storageKey(hash)),
      has: (hash) => nodes.has(storageKey(hash)),
      put: (hash, bytes, references) => nodes.put(storageKey(hash), bytes, references.map(storageKey)),
    };
  }

  openTrie(root: Hash32): Trie {
    return new Trie(this.nodes, root);
  }

  openStorageTrie(root: Hash32): Trie {
    return new Trie(this.storageNodes, root);
  }

  /** Commits an account trie, whose storage tries and code are already stored, and ties those to their accounts. */
  commitTrie(accounts: Trie): Hash32 {
    return accounts.commit(accountReferences);
  }

  code(codeHash: Hash32): Uint8Array {
    const code = codeHash === EMPTY_CODE_HASH ? new Uint8Array() : this.nodes.get(codeHash);
    if (!code) throw new MissingNodeError(codeHash);
    return code;
  }

  codeSize(codeHash: Hash32): number {
    return this.code(codeHash).length;
  }
}
