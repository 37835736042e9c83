/**
 * A synchronous Merkle Patricia trie with Ethereum's format. Keys are lowercase hex and are not hashed.
 * Edits only build nodes; hashing waits for `hash` or `commit`. Value bytes are shared, so never alter them.
 */
import { demand, invariant } from '../errors.ts';
import type { Hash32 } from '../ids.ts';
import { nibbleAt } from './rlp.ts';
import { insert, remove } from './trie-edit.ts';
import {
  EMPTY_ROOT,
  hashOf,
  type Link,
  MissingNodeError,
  nodeHash,
  type NodeSource,
  resolve,
  rootHashOf,
  sealOf,
  stub,
  type TrieNode,
} from './trie-node.ts';
import { type NodeVisit, type TrieEntry, walk } from './trie-walk.ts';

export const MAX_KEY_BYTES = 256;
export const MAX_VALUE_BYTES = 64 * 1024;

export interface NodeSink {
  has(hash: Hash32): boolean;
  /** `references` are already stored, and must stay for as long as this node does. */
  put(hash: Hash32, bytes: Uint8Array, references: readonly string[]): void;
}

/** Names what else in the store a value refers to. */
export type LeafReferences = (value: Uint8Array) => readonly string[];

export interface TraverseOptions {
  readonly onLeaf?: (entry: TrieEntry) => void;
  readonly onResolve?: (hash: Hash32, bytes: Uint8Array) => void;
  readonly checkHash?: boolean;
  /** Follow the paths to these keys alone. */
  readonly keys?: readonly string[];
}

function checkKey(key: string): void {
  demand(key.length <= 2 * MAX_KEY_BYTES, 'trie.key-size', `a key is over ${MAX_KEY_BYTES} bytes`);
  demand(key.length % 2 === 0 && /^[0-9a-f]*$/.test(key), 'trie.key', 'a key is not lowercase hex bytes');
}

/** Follows the key from `root`, and reports each node on the way. */
export function lookUp(
  source: NodeSource,
  root: Link | null,
  key: string,
  onNode?: (node: TrieNode) => void,
): Uint8Array | undefined {
  checkKey(key);
  for (let link = root, at = 0; link;) {
    const node = resolve(source, link);
    onNode?.(node);
    if (node.kind === 'branch') {
      if (at === key.length) return node.value ?? undefined;
      link = node.children[nibbleAt(key, at++)];
      continue;
    }
    if (!key.startsWith(node.path, at)) return undefined;
    at += node.path.length;
    if (node.kind === 'leaf') return at === key.length ? node.value : undefined;
    link = node.child;
  }
  return undefined;
}

export function rootLink(root: Hash32): Link | null {
  return root === EMPTY_ROOT ? null : stub(root);
}

/** Every method that needs a node which the store lacks throws `MissingNodeError` and changes nothing. */
export class Trie {
  private root: Link | null;

  constructor(
    private readonly store: NodeSource & NodeSink,
    root: Hash32 = EMPTY_ROOT,
  ) {
    if (root !== EMPTY_ROOT && !store.has(root)) throw new MissingNodeError(root);
    this.root = rootLink(root);
  }

  get(key: string): Uint8Array | undefined {
    return lookUp(this.store, this.root, key);
  }

  /** An empty value deletes the key. */
  update(key: string, value: Uint8Array): void {
    checkKey(key);
    demand(value.length <= MAX_VALUE_BYTES, 'trie.value-size', `a value is over ${MAX_VALUE_BYTES} bytes`);
    this.root =
      value.length > 0 ? insert(this.store, this.root, key, 0, value) : remove(this.store, this.root, key, 0);
  }

  delete(key: string): void {
    this.update(key, new Uint8Array());
  }

  /** An independent trie, in constant time. */
  copy(): Trie {
    const copy = new Trie(this.store);
    copy.root = this.root;
    return copy;
  }

  /** The root hash. Neither reads nor writes the store. */
  hash(): Hash32 {
    return this.root ? rootHashOf(this.root) : EMPTY_ROOT;
  }

  /** Writes the nodes that the store lacks, children first, and returns the root hash. */
  commit(onLeaf?: LeafReferences): Hash32 {
    const hash = this.hash();
    if (this.root) this.write(this.root, hash, onLeaf);
    return hash;
  }

  /** The stored nodes on the way to the key, root first. They prove its value, or that it has none. */
  prove(key: string): Uint8Array[] {
    const proof: Uint8Array[] = [];
    lookUp(this.store, this.root, key, (node) => {
      if (proof.length === 0 || hashOf(node) !== null) proof.push(sealOf(node).bytes);
    });
    return proof;
  }

  /** Nodes in key order, parents first. With `start`, only what comes after that key. */
  *nodeIterator(start?: string): Generator<NodeVisit> {
    const within = (path: string): boolean => start === undefined || path >= start.slice(0, path.length);
    for (const visit of walk(this.store, this.root, { within })) {
      if (start === undefined || (visit.entry?.key ?? visit.path) > start) yield visit;
    }
  }

  /** Every node, children first. */
  postOrder(): Generator<NodeVisit> {
    return walk(this.store, this.root, { postOrder: true });
  }

  /** The entries whose keys start with the prefix, in key order, as they are now. */
  entries(prefix = ''): Generator<TrieEntry> {
    const within = (path: string): boolean => path.startsWith(prefix) || prefix.startsWith(path);
    return entriesOf(walk(this.store, this.root, { within }), (key) => key.startsWith(prefix));
  }

  /** Reads a committed trie back from the store, whatever is in memory: a slow check that none of it was pruned. */
  traverse({ onLeaf, onResolve, checkHash = false, keys }: TraverseOptions = {}): void {
    const get = (hash: Hash32): Uint8Array | undefined => {
      const bytes = this.store.get(hash);
      if (!bytes) return undefined;
      demand(!checkHash || nodeHash(bytes) === hash, 'trie.corrupt', `state node ${hash} has another hash`);
      onResolve?.(hash, bytes);
      return bytes;
    };
    const root = rootLink(this.hash());
    if (!keys) {
      for (const { entry } of walk({ get }, root, {})) if (entry) onLeaf?.(entry);
      return;
    }
    for (const key of new Set(keys)) {
      const value = lookUp({ get }, root, key);
      if (value) onLeaf?.({ key, value });
    }
  }

  private write(link: Link, hash: Hash32, onLeaf?: LeafReferences): void {
    if (this.store.has(hash)) return;
    const node = resolve(this.store, link);
    const references: string[] = [];
    this.writeBelow(node, references, onLeaf);
    this.store.put(hash, sealOf(node).bytes, references);
  }

  /** Stores the node's descendants, and lists what it and its inlined descendants refer to. */
  private writeBelow(node: TrieNode, references: string[], onLeaf?: LeafReferences): void {
    if (onLeaf && node.kind !== 'extension' && node.value) references.push(...onLeaf(node.value));
    if (node.kind === 'leaf') return;
    for (const child of node.kind === 'branch' ? node.children : [node.child]) {
      if (!child) continue;
      const hash = hashOf(child);
      if (hash === null) {
        invariant(child.kind !== 'stub', 'a stub has a hash');
        this.writeBelow(child, references, onLeaf);
      } else {
        this.write(child, hash, onLeaf);
        references.push(hash);
      }
    }
  }
}

function* entriesOf(visits: Iterable<NodeVisit>, wanted: (key: string) => boolean): Generator<TrieEntry> {
  for (const { entry } of visits) if (entry && wanted(entry.key)) yield entry;
}
