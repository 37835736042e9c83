/** Insertion and removal. Each returns a new top node that shares all it can, so a failure changes nothing. */
import { nibbleAt } from './rlp.ts';
import {
  type Branch,
  branch,
  BRANCH_WIDTH,
  type Extension,
  extension,
  type Leaf,
  leaf,
  type Link,
  type NodeSource,
  resolve,
  type TrieNode,
} from './trie-node.ts';

function sharedLength(path: string, key: string, at: number): number {
  let length = 0;
  while (length < path.length && path.charCodeAt(length) === key.charCodeAt(at + length)) length++;
  return length;
}

function withChild(node: Branch, nibble: number, child: Link | null): Branch {
  return branch(node.children.with(nibble, child), node.value);
}

/** The node as it is when reached `path` earlier. */
function prefixed(path: string, node: TrieNode): TrieNode {
  if (path === '') return node;
  if (node.kind === 'leaf') return leaf(path + node.path, node.value);
  return node.kind === 'extension' ? extension(path + node.path, node.child) : extension(path, node);
}

/** A branch that holds what lies past the first `length` nibbles of the node's path. */
function forkAt(node: Leaf | Extension, length: number): Branch {
  const children = new Array<Link | null>(BRANCH_WIDTH).fill(null);
  if (node.kind === 'leaf' && length === node.path.length) return branch(children, node.value);
  const rest = node.path.slice(length + 1);
  const nibble = nibbleAt(node.path, length);
  if (node.kind === 'leaf') children[nibble] = leaf(rest, node.value);
  else children[nibble] = rest === '' ? node.child : extension(rest, node.child);
  return branch(children, null);
}

/** Sets the value under `key`, of which `at` nibbles lead to `link`. */
export function insert(
  source: NodeSource,
  link: Link | null,
  key: string,
  at: number,
  value: Uint8Array,
): TrieNode {
  if (!link) return leaf(key.slice(at), value);
  const node = resolve(source, link);
  if (node.kind === 'branch') {
    if (at === key.length) return branch(node.children, value);
    const nibble = nibbleAt(key, at);
    return withChild(node, nibble, insert(source, node.children[nibble], key, at + 1, value));
  }
  const shared = sharedLength(node.path, key, at);
  const end = at + shared;
  if (shared === node.path.length) {
    if (node.kind === 'extension') return extension(node.path, insert(source, node.child, key, end, value));
    if (end === key.length) return leaf(node.path, value);
  }
  return prefixed(node.path.slice(0, shared), insert(source, forkAt(node, shared), key, end, value));
}

/** A branch must keep two things; with one left it gives way to that one. */
function collapse(source: NodeSource, node: Branch): TrieNode {
  const children = node.children.filter((child) => child !== null);
  if (node.value) return children.length === 0 ? leaf('', node.value) : node;
  if (children.length !== 1) return node;
  return prefixed(node.children.indexOf(children[0]).toString(16), resolve(source, children[0]));
}

/** Gives back `link` itself when the key is absent. */
export function remove(source: NodeSource, link: Link | null, key: string, at: number): Link | null {
  if (!link) return null;
  const node = resolve(source, link);
  if (node.kind === 'branch') {
    if (at === key.length) return node.value ? collapse(source, branch(node.children, null)) : link;
    const nibble = nibbleAt(key, at);
    const child = remove(source, node.children[nibble], key, at + 1);
    return child === node.children[nibble] ? link : collapse(source, withChild(node, nibble, child));
  }
  if (!key.startsWith(node.path, at)) return link;
  const end = at + node.path.length;
  if (node.kind === 'leaf') return end === key.length ? null : link;
  const child = remove(source, node.child, key, end);
  if (child === node.child) return link;
  return child && prefixed(node.path, resolve(source, child));
}
