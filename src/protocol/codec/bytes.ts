export { concatBytes, hexToBytes as fromHex, utf8ToBytes as utf8 } from '@noble/hashes/utils.js';

const HEX_DIGITS = new TextEncoder().encode('0123456789abcdef');
const ascii = new TextDecoder('latin1');

/** Gives a flat string: ids live long as map keys, and one built by `+=` stays a rope of small pieces. */
export function toHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(bytes.length * 2);
  for (let i = 0; i < bytes.length; i++) {
    digits[2 * i] = HEX_DIGITS[bytes[i] >> 4];
    digits[2 * i + 1] = HEX_DIGITS[bytes[i] & 15];
  }
  return ascii.decode(digits);
}

/** Orders byte strings as big-endian numbers when their lengths match, and a prefix first otherwise. */
export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && compareBytes(a, b) === 0;
}

export function readUintLE(bytes: Uint8Array): bigint {
  return bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

export function readUintBE(bytes: Uint8Array): bigint {
  return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

/** The low `length` bytes of the value. */
export function uintLE(value: bigint | number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let i = 0, rest = BigInt(value); i < length; i++, rest >>= 8n) bytes[i] = Number(rest & 0xffn);
  return bytes;
}

export function uintBE(value: bigint | number, length: number): Uint8Array {
  return uintLE(value, length).reverse();
}

export const MAX_U64 = 2n ** 64n - 1n;

/** Go's uint64 arithmetic wraps silently, and some rules depend on it. */
export function wrapU64(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}
