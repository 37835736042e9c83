/**
 * The nodes of Ethereum's Merkle Patricia trie and their encoding. A node never changes what it means, so tries
 * share nodes freely and each is hashed at most once. Paths are lowercase hex, one character a nibble.
 */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { fromHex, toHex } from '../codec/bytes.ts';
import { demand, MeshlightError } from '../errors.ts';
import type { Hash32 } from '../ids.ts';
import { decodeRlpList, type RlpItem, rlpList, rlpString } from './rlp.ts';

const HASH_BYTES = 32;
export const BRANCH_WIDTH = 16;
const ABSENT = rlpString(new Uint8Array());
const MALFORMED = 'trie.node';

export const EMPTY_ROOT: Hash32 = toHex(keccak_256(ABSENT));

interface Seal {
  readonly bytes: Uint8Array;
  /** How a parent names the node: by hash, or in full when that is shorter. */
  readonly reference: Uint8Array;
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
  readonly reference: Uint8Array;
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
  return { kind: 'stub', hash, reference: rlpString(fromHex(hash)), loaded: null };
}

export function nibbleAt(path: string, index: number): number {
  const code = path.charCodeAt(index);
  return code <= 0x39 ? code - 0x30 : code - 0x57;
}

export function nodeHash(bytes: Uint8Array): Hash32 {
  return toHex(keccak_256(bytes));
}

/** The hex-prefix form: a flag nibble for leaf and odd length, then the path, padded in front to whole bytes. */
export function packPath(path: string, isLeaf: boolean): Uint8Array {
  const odd = path.length % 2;
  const bytes = new Uint8Array(1 + (path.length >> 1));
  bytes[0] = (isLeaf ? 0x20 : 0) | (odd ? 0x10 | nibbleAt(path, 0) : 0);
  for (let i = 1, at = odd; i < bytes.length; i++, at += 2) {
    bytes[i] = (nibbleAt(path, at) << 4) | nibbleAt(path, at + 1);
  }
  return bytes;
}

function referenceTo(link: Link | null): Uint8Array {
  if (!link) return ABSENT;
  return link.kind === 'stub' ? link.reference : sealOf(link).reference;
}

function encodeNode(node: TrieNode): Uint8Array {
  if (node.kind === 'branch') {
    const items = node.children.map(referenceTo);
    items.push(node.value ? rlpString(node.value) : ABSENT);
    return rlpList(items);
  }
  const path = rlpString(packPath(node.path, node.kind === 'leaf'));
  return rlpList([path, node.kind === 'leaf' ? rlpString(node.value) : referenceTo(node.child)]);
}

/** Encodes and hashes the node, and whatever below it is new. */
export function sealOf(node: TrieNode): Seal {
  if (node.seal) return node.seal;
  const bytes = encodeNode(node);
  if (bytes.length < HASH_BYTES) return (node.seal = { bytes, reference: bytes, hash: null });
  const digest = keccak_256(bytes);
  return (node.seal = { bytes, reference: rlpString(digest), hash: toHex(digest) });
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
  if (bytes.length >= HASH_BYTES) node.seal = { bytes, reference: stub(hash).reference, hash };
  return node;
}

export function resolve(source: NodeSource, link: Link): TrieNode {
  return link.kind === 'stub' ? (link.loaded ??= loadNode(source, link.hash)) : link;
}
