/**
 * RLP for trie nodes and account leaves. Reading is the library's. Writing is done here because a node is built
 * from children that are already encoded, which the library would encode again.
 */
import { type NestedUint8Array, RLP } from '@ethereumjs/rlp';
import { fromHex } from '../codec/bytes.ts';
import { InvalidError } from '../errors.ts';

export type RlpItem = Uint8Array | NestedUint8Array;

const STRING_TAG = 0x80;
const LIST_TAG = 0xc0;
const LONGEST_SHORT_FORM = 55;

/** Room for a payload of `length` bytes, which is the tail, behind its header. */
function frame(tag: number, length: number): Uint8Array {
  const lengthBytes = length > LONGEST_SHORT_FORM ? 4 - (Math.clz32(length) >> 3) : 0;
  const bytes = new Uint8Array(1 + lengthBytes + length);
  bytes[0] = tag + (lengthBytes > 0 ? LONGEST_SHORT_FORM + lengthBytes : length);
  for (let i = 0; i < lengthBytes; i++) bytes[lengthBytes - i] = length >>> (8 * i);
  return bytes;
}

export function rlpString(payload: Uint8Array): Uint8Array {
  if (payload.length === 1 && payload[0] < STRING_TAG) return payload;
  const bytes = frame(STRING_TAG, payload.length);
  bytes.set(payload, bytes.length - payload.length);
  return bytes;
}

export function rlpUint(value: bigint): Uint8Array {
  const digits = value === 0n ? '' : value.toString(16);
  return rlpString(fromHex(digits.length % 2 === 0 ? digits : `0${digits}`));
}

/** A list of items that are already encoded. */
export function rlpList(items: readonly Uint8Array[]): Uint8Array {
  const length = items.reduce((sum, item) => sum + item.length, 0);
  const bytes = frame(LIST_TAG, length);
  let offset = bytes.length - length;
  for (const item of items) {
    bytes.set(item, offset);
    offset += item.length;
  }
  return bytes;
}

/** Refuses under `rule` anything but one canonical list. */
export function decodeRlpList(bytes: Uint8Array, rule: string): RlpItem[] {
  let item: RlpItem;
  try {
    item = RLP.decode(bytes);
  } catch {
    throw new InvalidError(rule, 'the bytes are not canonical RLP');
  }
  if (!Array.isArray(item)) throw new InvalidError(rule, 'the bytes are not an RLP list');
  return item;
}
