/** What tortoise tells the mesh about a layer, and which of those layers the mesh may execute. */
import { invariant } from '../../errors.ts';
import type { BlockId, Hash32 } from '../../ids.ts';
import type { FullMode } from './full-mode.ts';
import { type BlockRef, nextMeshHash } from './opinion.ts';
import type { Window } from './window.ts';

export interface BlockVerdict extends BlockRef {
  /** False for a block that only votes have named. */
  readonly held: boolean;
  readonly hare: boolean;
  readonly valid: boolean;
  readonly invalid: boolean;
  /** Its votes are above the local threshold, so we would vote for it if we held it. */
  readonly leading: boolean;
}

export interface LayerVerdict {
  readonly layer: number;
  readonly verified: boolean;
  /** From hare or a certificate, rather than by a timeout. */
  readonly hasHareResult: boolean;
  /** The mesh hash as Go records it. Within hdist it follows hare, even where ballots have decided otherwise. */
  readonly opinion: Hash32;
  readonly blocks: readonly BlockVerdict[];
  /** The one to execute: the first valid block, else hare's unless that is invalid. */
  readonly block: BlockVerdict | null;
}

export function verdictOn(window: Window, full: FullMode, number: number): LayerVerdict | undefined {
  if (number <= window.evicted || number > window.tallied) return undefined;
  const layer = window.layer(number);
  const blocks = layer.blocks.map((block) => ({
    id: block.id,
    height: block.height,
    held: block.held,
    hare: block.hare === 'for',
    valid: block.validity === 'for',
    invalid: block.validity === 'against',
    leading: full.localLeaning(layer, block) === 'for',
  }));
  const block =
    blocks.find(({ valid }) => valid) ?? blocks.find(({ hare, invalid }) => hare && !invalid) ?? null;
  const { opinion, hasHareResult } = layer;
  invariant(opinion !== null, 'a tallied layer has an opinion');
  return { layer: number, verified: number <= window.verified, hasHareResult, opinion, blocks, block };
}

export interface ExecutionPlan {
  /** In order. A layer that was executed with another block must be reverted, with all after it. */
  readonly layers: readonly LayerVerdict[];
  /** Blocks to fetch. The plan stops before the first layer that wants one. */
  readonly missingBlocks: readonly BlockId[];
}

/**
 * Execution stops at the first layer that has no block and is not yet verified. At the end of an archive no more votes
 * will come, so there a certificate is as good for an empty layer as it always is for a block.
 */
export function planExecution(updates: readonly LayerVerdict[], { isFinal = false } = {}): ExecutionPlan {
  const isWanted = (block: BlockVerdict): boolean =>
    !block.held && (block.valid || block.hare || block.leading);
  const isDecided = ({ verified, block, hasHareResult }: LayerVerdict): boolean =>
    verified || block !== null || (isFinal && hasHareResult);
  const stop = updates.findIndex((verdict) => !isDecided(verdict) || verdict.blocks.some(isWanted));
  return {
    layers: stop < 0 ? updates : updates.slice(0, stop),
    missingBlocks: updates.flatMap(({ blocks }) => blocks.filter(isWanted).map(({ id }) => id)),
  };
}

/** The mesh hash by what was decided: the value that `opinion` reaches once the layer is older than hdist. */
export function meshHashAfter(previous: Hash32, { blocks, block }: LayerVerdict): Hash32 {
  return nextMeshHash(
    previous,
    blocks.filter((other) => other.valid || other === block),
  );
}
