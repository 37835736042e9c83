/** A PoST proof as it travels inside an ATX, and the packing of its label indices. */
import { readUintLE, uintLE } from '../codec/bytes.ts';
import { byteString, struct, u32, u64 } from '../codec/scale.ts';

export interface Post {
  readonly nonce: number;
  /** K2 label indices, packed by `packIndices`. */
  readonly indices: Uint8Array;
  readonly pow: bigint;
}

const MAX_INDICES_BYTES = 800;

export const postCodec = struct<Post>({ nonce: u32, indices: byteString(MAX_INDICES_BYTES), pow: u64 });

/** The width of the count itself, not of the last index, so a power of two costs a spare bit. */
function bitsPerIndex(numLabels: bigint): number {
  return numLabels.toString(2).length;
}

export function packedIndicesBytes(count: number, numLabels: bigint): number {
  return Math.ceil((count * bitsPerIndex(numLabels)) / 8);
}

/** Least significant bit first. */
export function packIndices(indices: readonly bigint[], numLabels: bigint): Uint8Array {
  const width = BigInt(bitsPerIndex(numLabels));
  const bits = indices.reduceRight((packed, index) => (packed << width) | index, 0n);
  return uintLE(bits, packedIndicesBytes(indices.length, numLabels));
}

/** As in Go, the spare bits of the last byte may hold anything. */
export function unpackIndices(packed: Uint8Array, count: number, numLabels: bigint): bigint[] {
  const width = bitsPerIndex(numLabels);
  const bits = readUintLE(packed);
  return Array.from({ length: count }, (_, i) => BigInt.asUintN(width, bits >> BigInt(i * width)));
}
