/** Scalars as little-endian bytes. All but `isReduced` are free of branches on their values, so fit for secrets. */
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes, uintLE } from '../../protocol/codec/bytes.ts';
import type { Machine } from './machine.ts';
import { GROUP_ORDER } from './scalar-code.ts';

const ORDER_BYTES = uintLE(GROUP_ORDER, 32);
const RADIX = uintLE(2n ** 256n % GROUP_ORDER, 32);
const RADIX_SQUARED = uintLE(2n ** 512n % GROUP_ORDER, 32);

export function isReduced(scalar: Uint8Array): boolean {
  let i = 31;
  while (i > 0 && scalar[i] === ORDER_BYTES[i]) i--;
  return scalar[i] < ORDER_BYTES[i];
}

/** a * b + c modulo the group order. `b` must be reduced. */
export function multiplyAdd(machine: Machine, a: Uint8Array, b: Uint8Array, c: Uint8Array): Uint8Array {
  const [out, zero] = [machine.allocate(32), machine.allocate(32)];
  machine.code.montgomery(out, machine.store(a), machine.store(b), machine.store(c));
  machine.code.montgomery(out, out, machine.store(RADIX_SQUARED), zero);
  return machine.read(out);
}

/** SHA-512 of the parts, modulo the group order. */
export function hashToScalar(machine: Machine, ...parts: Uint8Array[]): Uint8Array {
  const digest = sha512(concatBytes(...parts));
  return multiplyAdd(machine, digest.subarray(32), RADIX, digest.subarray(0, 32));
}
