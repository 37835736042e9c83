/**
 * The opinion hash, also called the mesh hash: a chain with one link per layer, over the blocks held to be valid.
 * Ballots sign it, proposals cite it and peers compare it.
 */
import { fromHex, toHex, uintLE } from '../../codec/bytes.ts';
import { hashAll, hashId32 } from '../../crypto/hash.ts';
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

/** Where the block stands, or would stand, in a sorted list. Votes can name thousands of blocks in one layer. */
export function placeOfBlock(sorted: readonly BlockRef[], block: BlockRef): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareBlocks(sorted[middle], block) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function findBlock<Found extends BlockRef>(
  sorted: readonly Found[],
  block: BlockRef,
): Found | undefined {
  const found = sorted.at(placeOfBlock(sorted, block));
  return found && compareBlocks(found, block) === 0 ? found : undefined;
}

/** The hash after a layer with these valid blocks; none for an empty layer. Null starts the chain. */
export function nextMeshHash(previous: Hash32 | null, blocks: readonly BlockRef[]): Hash32 {
  const entries = blocks
    .toSorted(compareBlocks)
    .flatMap(({ id, height }) => [fromHex(id), uintLE(height, 8)]);
  return toHex(hashAll([fromHex(previous ?? ''), ...entries]));
}

/** The hash after a layer on which the voter has no opinion yet. */
export function abstainingHash(previous: Hash32 | null): Hash32 {
  return hashId32(fromHex(previous ?? ''), Uint8Array.of(0));
}
