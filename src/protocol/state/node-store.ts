/**
 * Encoded trie nodes and code, by hash. New nodes live in memory with a count of what refers to them, so that
 * releasing a root frees exactly what no other root needs. `flush` moves a root to a backing store for good.
 */
import { invariant } from '../errors.ts';
import { BoundedCache } from './bounded-cache.ts';

/** A synchronous byte store; a `Map` will do. It is trusted, and `traverse` can check it. */
export interface Backing {
  get(key: string): Uint8Array | undefined;
  set(key: string, bytes: Uint8Array): void;
}

export interface NodeStoreOptions {
  readonly backing?: Backing;
  /** How many nodes read from the backing store are cached. */
  readonly cacheNodes?: number;
  /** When off, released roots stay readable. */
  readonly collectGarbage?: boolean;
}

interface Held {
  readonly key: string;
  readonly bytes: Uint8Array;
  children: readonly Held[];
  /** Parents in memory, plus calls of `retain`. */
  owners: number;
}

const DEFAULT_CACHE_NODES = 16_384;

export class NodeStore {
  private readonly held = new Map<string, Held>();
  private readonly backing: Backing | undefined;
  private readonly cache: BoundedCache<string, Uint8Array>;
  private readonly collectGarbage: boolean;

  constructor({ backing, cacheNodes = DEFAULT_CACHE_NODES, collectGarbage = true }: NodeStoreOptions = {}) {
    this.backing = backing;
    this.cache = new BoundedCache(cacheNodes);
    this.collectGarbage = collectGarbage;
  }

  /** The number of nodes that are not flushed. */
  get size(): number {
    return this.held.size;
  }

  get(key: string): Uint8Array | undefined {
    const inMemory = this.held.get(key)?.bytes;
    if (inMemory || !this.backing) return inMemory;
    const cached = this.cache.get(key);
    if (cached) return cached;
    const bytes = this.backing.get(key);
    if (bytes) this.cache.set(key, bytes);
    return bytes;
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  put(key: string, bytes: Uint8Array, references: readonly string[] = []): void {
    if (this.has(key)) return;
    const children: Held[] = [];
    for (const reference of references) {
      const child = this.held.get(reference);
      if (!child) continue;
      child.owners++;
      children.push(child);
    }
    this.held.set(key, { key, bytes, children, owners: 0 });
  }

  /** Keeps the root and all below it until a matching `release`. */
  retain(root: string): void {
    const node = this.held.get(root);
    if (node) node.owners++;
  }

  release(root: string): void {
    const top = this.held.get(root);
    if (!top) return;
    invariant(top.owners > 0, 'a root is released only as often as it was retained');
    const stack = [top];
    for (let node = stack.pop(); node; node = stack.pop()) {
      if (--node.owners > 0 || !this.collectGarbage) continue;
      this.held.delete(node.key);
      stack.push(...node.children);
    }
  }

  /** Children go first, so an interrupted flush never leaves a node whose descendants are missing. */
  flush(root: string): void {
    invariant(this.backing, 'flushing needs a backing store');
    const node = this.held.get(root);
    if (!node) return;
    for (const child of node.children) this.flush(child.key);
    this.backing.set(root, node.bytes);
    this.held.delete(root);
    node.children = [];
  }
}
