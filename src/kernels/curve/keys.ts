/** Keys made ready for use. The same few keys sign nearly everything, so the tables of recent public keys are kept. */
import { sha512 } from '@noble/hashes/sha2.js';
import { toHex } from '../../protocol/codec/bytes.ts';
import { invariant } from '../../protocol/errors.ts';
import type { Group } from './group.ts';
import { PublicTable } from './public-table.ts';
import type { SecretTable } from './secret-table.ts';

const KEY_BYTES = 32;
export const KEY_TABLE_SHAPE = { rows: 8, windowBits: 5 };
export const KEY_TABLE_BYTES = PublicTable.sizeBytes(KEY_TABLE_SHAPE);

export interface SecretKey {
  readonly scalar: Uint8Array;
  /** Seeds the nonces. */
  readonly prefix: Uint8Array;
  readonly publicKey: Uint8Array;
}

/** RFC 8032, section 5.1.5. */
export function expandSeed(group: Group, base: SecretTable, seed: Uint8Array): SecretKey {
  invariant(seed.length === KEY_BYTES, `a seed has ${KEY_BYTES} bytes`);
  const digest = sha512(seed);
  const scalar = digest.subarray(0, 32);
  scalar[0] &= 0b1111_1000;
  scalar[31] = (scalar[31] & 0b0111_1111) | 0b0100_0000;
  const [publicKey] = group.encodeAll([base.times(scalar)]);
  return { scalar, prefix: digest.subarray(32), publicKey };
}

/** Keeps its tables in the machine's heap, which must hold `capacity` of them. */
export class PublicKeys {
  /** Least recently used first. */
  private readonly tables = new Map<string, PublicTable>();

  constructor(
    private readonly group: Group,
    private readonly capacity: number,
  ) {}

  /** Good until the next call. Null for a key that is malformed, not canonical or of small order. */
  tableOf(publicKey: Uint8Array): PublicTable | null {
    if (publicKey.length !== KEY_BYTES) return null;
    const name = toHex(publicKey);
    const table = this.tables.get(name) ?? this.build(publicKey);
    if (!table) return null;
    this.tables.delete(name);
    this.tables.set(name, table);
    return table;
  }

  private build(publicKey: Uint8Array): PublicTable | null {
    const point = this.group.decode(publicKey);
    if (point === null || this.group.hasSmallOrder(point)) return null;
    return new PublicTable(this.group, point, KEY_TABLE_SHAPE, this.freeAddress());
  }

  private freeAddress(): number {
    if (this.tables.size < this.capacity) return this.group.machine.heap + this.tables.size * KEY_TABLE_BYTES;
    const [[name, { address }]] = this.tables;
    this.tables.delete(name);
    return address;
  }
}
