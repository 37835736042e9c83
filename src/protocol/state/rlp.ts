/**
 * RLP for trie nodes and account leaves. Reading is the library's. Writing is done here, in one allocation and
 * straight from hex, because it is most of what a commit does besides hashing.
 */
import { type NestedUint8Array, RLP } from '@ethereumjs/rlp';
import { InvalidError } from '../errors.ts';

export type RlpItem = Uint8Array | NestedUint8Array;

/** A byte string, as it is or in lowercase hex, or an item that is already encoded. */
export type RlpField = Uint8Array | string | { readonly bytes: Uint8Array };

const STRING_TAG = 0x80;
const LIST_TAG = 0xc0;
const LONGEST_SHORT_FORM = 55;

export function nibbleAt(hex: string, index: number): number {
  const code = hex.charCodeAt(index);
  return code <= 0x39 ? code - 0x30 : code - 0x57;
}

/** An integer is its big-endian bytes without leading zeros. */
export function uintField(value: bigint): RlpField {
  const digits = value === 0n ? '' : value.toString(16);
  return digits.length % 2 === 0 ? digits : `0${digits}`;
}

function headerLength(payloadLength: number): number {
  return payloadLength > LONGEST_SHORT_FORM ? 5 - (Math.clz32(payloadLength) >> 3) : 1;
}

function writeHeader(out: Uint8Array, at: number, tag: number, payloadLength: number): number {
  const lengthBytes = headerLength(payloadLength) - 1;
  out[at] = tag + (lengthBytes > 0 ? LONGEST_SHORT_FORM + lengthBytes : payloadLength);
  for (let i = 0; i < lengthBytes; i++) out[at + lengthBytes - i] = payloadLength >>> (8 * i);
  return at + 1 + lengthBytes;
}

function payloadLengthOf(field: RlpField): number {
  if (typeof field === 'string') return field.length / 2;
  return field instanceof Uint8Array ? field.length : field.bytes.length;
}

/** A single byte below the string tag stands for itself. */
function needsHeader(field: RlpField): boolean {
  if (typeof field === 'string') return field.length !== 2 || field >= '80';
  return field instanceof Uint8Array && (field.length !== 1 || field[0] >= STRING_TAG);
}

function writeField(out: Uint8Array, start: number, field: RlpField): number {
  const length = payloadLengthOf(field);
  const at = needsHeader(field) ? writeHeader(out, start, STRING_TAG, length) : start;
  if (typeof field !== 'string') out.set(field instanceof Uint8Array ? field : field.bytes, at);
  else
    for (let i = 0; i < length; i++) out[at + i] = (nibbleAt(field, 2 * i) << 4) | nibbleAt(field, 2 * i + 1);
  return at + length;
}

export function rlpList(fields: readonly RlpField[]): Uint8Array {
  let listLength = 0;
  for (const field of fields) {
    const length = payloadLengthOf(field);
    listLength += needsHeader(field) ? headerLength(length) + length : length;
  }
  const out = new Uint8Array(headerLength(listLength) + listLength);
  let at = writeHeader(out, 0, LIST_TAG, listLength);
  for (const field of fields) at = writeField(out, at, field);
  return out;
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
