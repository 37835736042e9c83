/** The protocol's hash is BLAKE3-256. */
import { blake3 } from '@noble/hashes/blake3.js';
import { fromHex, toHex } from '../codec/bytes.ts';
import { type Hash32, padId } from '../ids.ts';

export function hash(...parts: Uint8Array[]): Uint8Array {
  return hashAll(parts);
}

/** As `hash`, for more parts than fit an argument list. */
export function hashAll(parts: Iterable<Uint8Array>): Uint8Array {
  const hasher = blake3.create();
  for (const part of parts) hasher.update(part);
  return hasher.digest();
}

export function hashId32(...parts: Uint8Array[]): string {
  return toHex(hashAll(parts));
}

export function hashId20(...parts: Uint8Array[]): string {
  return toHex(hashAll(parts).subarray(0, 20));
}

/** A flat hash of ids in the order given, each widened to 32 bytes. */
export function hashOfIds(ids: readonly string[]): Hash32 {
  return toHex(hashAll(ids.map((id) => fromHex(padId(id)))));
}
