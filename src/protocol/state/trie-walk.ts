/** Depth-first walks in key order. Nodes read on the way are not kept, so a walk needs little memory. */
import type { Hash32 } from '../ids.ts';
import { hashOf, type Link, loadNode, type NodeSource, rootHashOf, type TrieNode } from './trie-node.ts';

export interface TrieEntry {
  readonly key: string;
  readonly value: Uint8Array;
}

export interface NodeVisit {
  /** The nibbles that lead to the node. */
  readonly path: string;
  /** Null for a node that is inlined in its parent. */
  readonly hash: Hash32 | null;
  /** The nearest ancestor that is stored by hash; null at the root. */
  readonly parent: Hash32 | null;
  readonly entry: TrieEntry | null;
}

export interface WalkOptions {
  /** Visit each node after its descendants instead of before. */
  readonly postOrder?: boolean;
  /** Subtrees are skipped unread unless this holds for their path. */
  readonly within?: (path: string) => boolean;
}

interface Pending {
  readonly link: Link;
  readonly path: string;
  readonly parent: Hash32 | null;
}

function entryOf(node: TrieNode, path: string): TrieEntry | null {
  if (node.kind === 'leaf') return { key: path + node.path, value: node.value };
  return node.kind === 'branch' && node.value ? { key: path, value: node.value } : null;
}

function childrenOf(node: TrieNode, path: string, parent: Hash32 | null): Pending[] {
  if (node.kind === 'leaf') return [];
  if (node.kind === 'extension') return [{ link: node.child, path: path + node.path, parent }];
  return node.children.flatMap((link, nibble) =>
    link ? { link, path: path + nibble.toString(16), parent } : [],
  );
}

export function* walk(source: NodeSource, root: Link | null, options: WalkOptions): Generator<NodeVisit> {
  const stack: (Pending | NodeVisit)[] = root ? [{ link: root, path: '', parent: null }] : [];
  for (let next = stack.pop(); next; next = stack.pop()) {
    if (!('link' in next)) {
      yield next;
      continue;
    }
    const { link, path, parent } = next;
    if (options.within && !options.within(path)) continue;
    const node = link.kind === 'stub' ? (link.loaded ?? loadNode(source, link.hash)) : link;
    const hash = parent === null ? rootHashOf(link) : hashOf(link);
    const visit = { path, hash, parent, entry: entryOf(node, path) };
    if (options.postOrder) stack.push(visit);
    else yield visit;
    stack.push(...childrenOf(node, path, hash ?? parent).reverse());
  }
}
