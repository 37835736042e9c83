/**
 * The nodes of Ethereum's Merkle Patricia trie and their encoding. A node never changes what it means, so tries
 * share nodes freely and each is hashed at most once. Paths are lowercase hex, one character a nibble.
 */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { toHex } from '../codec/bytes.ts';
import { demand, MeshlightError } from '../errors.ts';
import type { Hash32 } from '../ids.ts';
import { decodeRlpList, type RlpField, type RlpItem, rlpList } from './rlp.ts';

const HASH_BYTES = 32;
export const BRANCH_WIDTH = 16;
const MALFORMED = 'trie.node';

/** The hash of RLP's empty string. */
export const EMPTY_ROOT = nodeHash(Uint8Array.of(0x80));

interface Seal {
  readonly bytes: Uint8Array;
  /** Null for a node that is inlined in its parent. */
  readonly hash: Hash32 | null;
}

export interface Leaf {
  readonly kind: 'leaf';
  readonly path: string;
  readonly value: Uint8Array;
  seal: Seal | null;
}

export interface Extension {
  readonly kind: 'extension';
  readonly path: string;
  readonly child: Link;
  seal: Seal | null;
}

export interface Branch {
  readonly kind: 'branch';
  readonly children: readonly (Link | null)[];
  readonly value: Uint8Array | null;
  seal: Seal | null;
}

/** A stored node known only by its hash, until a lookup needs it. */
interface Stub {
  readonly kind: 'stub';
  readonly hash: Hash32;
  loaded: TrieNode | null;
}

export type TrieNode = Leaf | Extension | Branch;
export type Link = TrieNode | Stub;

export interface NodeSource {
  get(hash: Hash32): Uint8Array | undefined;
}

/** The store lacks a node, or code, that the state refers to. */
export class MissingNodeError extends MeshlightError {
  override name = 'MissingNodeError';

  constructor(readonly hash: Hash32) {
    super('trie.missing-node', `state node ${hash} is not in the store`, { hash });
  }
}

export function leaf(path: string, value: Uint8Array): Leaf {
  return { kind: 'leaf', path, value, seal: null };
}

export function extension(path: string, child: Link): Extension {
  return { kind: 'extension', path, child, seal: null };
}

export function branch(children: readonly (Link | null)[], value: Uint8Array | null): Branch {
  return { kind: 'branch', children, value, seal: null };
}

export function stub(hash: Hash32): Stub {
  return { kind: 'stub', hash, loaded: null };
}

export function nodeHash(bytes: Uint8Array): Hash32 {
  return toHex(keccak_256(bytes));
}

/** The hex-prefix form: a flag nibble for leaf and odd length, then the path, padded in front to whole bytes. */
export function packPath(path: string, isLeaf: boolean): string {
  return (path.length % 2 === 0 ? ['00', '20'] : ['1', '3'])[Number(isLeaf)] + path;
}

/** A parent names a child by hash, or holds it in full when that is shorter. */
function referenceTo(link: Link | null): RlpField {
  if (!link) return '';
  return link.kind === 'stub' ? link.hash : (sealOf(link).hash ?? sealOf(link));
}

function fieldsOf(node: TrieNode): RlpField[] {
  if (node.kind === 'branch') return [...node.children.map(referenceTo), node.value ?? ''];
  if (node.kind === 'leaf') return [packPath(node.path, true), node.value];
  return [packPath(node.path, false), referenceTo(node.child)];
}

/** Encodes and hashes the node, and whatever below it is new. */
export function sealOf(node: TrieNode): Seal {
  if (node.seal) return node.seal;
  const bytes = rlpList(fieldsOf(node));
  return (node.seal = { bytes, hash: bytes.length < HASH_BYTES ? null : nodeHash(bytes) });
}

/** Null for an inlined node. */
export function hashOf(link: Link): Hash32 | null {
  return link.kind === 'stub' ? link.hash : sealOf(link).hash;
}

/** A root is hashed however short it is. */
export function rootHashOf(root: Link): Hash32 {
  return root.kind === 'stub' ? root.hash : (sealOf(root).hash ?? nodeHash(sealOf(root).bytes));
}

function parseLink(item: RlpItem, depth: number): Link | null {
  if (Array.isArray(item)) {
    const inlined = parseNode(item, depth + 1);
    demand(hashOf(inlined) === null, MALFORMED, 'a trie node inlines a child of 32 bytes or more');
    return inlined;
  }
  if (item.length === 0) return null;
  demand(item.length === HASH_BYTES, MALFORMED, 'a trie node names a child by something other than a hash');
  return stub(toHex(item));
}

function parseNode(items: readonly RlpItem[], depth: number): TrieNode {
  demand(depth < HASH_BYTES, MALFORMED, 'a trie node inlines more levels than fit 32 bytes');
  const last = items[items.length - 1];
  if (items.length === BRANCH_WIDTH + 1) {
    demand(!Array.isArray(last), MALFORMED, 'the value of a trie branch is a list');
    const children = items.slice(0, BRANCH_WIDTH).map((item) => parseLink(item, depth));
    return branch(children, last.length > 0 ? last : null);
  }
  const [packed] = items;
  demand(items.length === 2 && !Array.isArray(packed), MALFORMED, 'a trie node has an unknown shape');
  const digits = toHex(packed);
  demand(/^([02]0|[13])/.test(digits), MALFORMED, 'a trie path has an unknown flag');
  const path = digits.slice(packed[0] & 0x10 ? 1 : 2);
  if (packed[0] & 0x20) {
    demand(!Array.isArray(last) && last.length > 0, MALFORMED, 'a trie leaf has no value');
    return leaf(path, last);
  }
  const child = parseLink(last, depth);
  demand(child && path.length > 0, MALFORMED, 'a trie extension leads nowhere');
  return extension(path, child);
}

/** Reads a node from the source, which is trusted to hold each node under its true hash. */
export function loadNode(source: NodeSource, hash: Hash32): TrieNode {
  const bytes = source.get(hash);
  if (!bytes) throw new MissingNodeError(hash);
  const node = parseNode(decodeRlpList(bytes, MALFORMED), 0);
  if (bytes.length >= HASH_BYTES) node.seal = { bytes, hash };
  return node;
}

export function resolve(source: NodeSource, link: Link): TrieNode {
  return link.kind === 'stub' ? (link.loaded ??= loadNode(source, link.hash)) : link;
}
