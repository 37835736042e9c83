/**
 * The opinion hash, also called the mesh hash: a chain with one link per layer, over the blocks held to be valid.
 * Ballots sign it, proposals cite it and peers compare it.
 */
import { fromHex, uintLE } from '../../codec/bytes.ts';
import { hashId32 } from '../../crypto/hash.ts';
import { type BlockId, compareIds, type Hash32 } from '../../ids.ts';

/** A ballot may name any height with any id, so the two together identify what it voted for. */
export interface BlockRef {
  readonly id: BlockId;
  readonly height: bigint;
}

/** The mesh hash of the last genesis layer. */
export const GENESIS_MESH_HASH: Hash32 = hashId32();

export function compareBlocks(a: BlockRef, b: BlockRef): number {
  return a.height === b.height ? compareIds(a.id, b.id) : a.height < b.height ? -1 : 1;
}

export function includesBlock(blocks: readonly BlockRef[], block: BlockRef): boolean {
  return blocks.some(({ id, height }) => id === block.id && height === block.height);
}

/** The hash after a layer with these valid blocks; none for an empty layer. Null starts the chain. */
export function nextMeshHash(previous: Hash32 | null, blocks: readonly BlockRef[]): Hash32 {
  const entries = blocks
    .toSorted(compareBlocks)
    .flatMap(({ id, height }) => [fromHex(id), uintLE(height, 8)]);
  return hashId32(fromHex(previous ?? ''), ...entries);
}

/** The hash after a layer on which the voter has no opinion yet. */
export function abstainingHash(previous: Hash32 | null): Hash32 {
  return hashId32(fromHex(previous ?? ''), Uint8Array.of(0));
}
