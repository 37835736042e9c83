/** Keys made ready for use. The same few keys sign nearly everything, so the combs of recent public keys are kept. */
import { sha512 } from '@noble/hashes/sha2.js';
import { toHex } from '../../protocol/codec/bytes.ts';
import { invariant } from '../../protocol/errors.ts';
import { COMB_BYTES, type Group, type Table } from './group.ts';
import { signedDigits } from './scalars.ts';

const KEY_BYTES = 32;

export interface SecretKey {
  readonly scalar: Uint8Array;
  /** Seeds the nonces. */
  readonly prefix: Uint8Array;
  readonly publicKey: Uint8Array;
}

/** RFC 8032, section 5.1.5. */
export function expandSeed(group: Group, seed: Uint8Array): SecretKey {
  invariant(seed.length === KEY_BYTES, `a seed has ${KEY_BYTES} bytes`);
  const digest = sha512(seed);
  const scalar = digest.subarray(0, 32);
  scalar[0] &= 0b1111_1000;
  scalar[31] = (scalar[31] & 0b0111_1111) | 0b0100_0000;
  const [publicKey] = group.encodeAll([group.secretMultiple(group.base, signedDigits(scalar))]);
  return { scalar, prefix: digest.subarray(32), publicKey };
}

/** Keeps its combs in the machine's heap, which must hold `capacity` of them. */
export class PublicKeys {
  /** Least recently used first. */
  private readonly combs = new Map<string, Table>();

  constructor(
    private readonly group: Group,
    private readonly capacity: number,
  ) {}

  /** Good until the next call. Null for a key that is malformed, not canonical or of small order. */
  combOf(publicKey: Uint8Array): Table | null {
    if (publicKey.length !== KEY_BYTES) return null;
    const name = toHex(publicKey);
    const comb = this.combs.get(name) ?? this.build(publicKey);
    if (!comb) return null;
    this.combs.delete(name);
    this.combs.set(name, comb);
    return comb;
  }

  private build(publicKey: Uint8Array): Table | null {
    const point = this.group.decode(publicKey);
    if (point === null || this.group.hasSmallOrder(point)) return null;
    return this.group.comb(point, this.freeAddress());
  }

  private freeAddress(): number {
    if (this.combs.size < this.capacity) return this.group.machine.heap + this.combs.size * COMB_BYTES;
    const [[name, { address }]] = this.combs;
    this.combs.delete(name);
    return address;
  }
}
