/**
 * Does a PoET round's sequential work and proves it.
 *
 * Memory stays bounded however long the round runs: only the top of the tree is kept, and proving redoes the small
 * subtrees under the opened leaves, which adds at most 1% to the work.
 */
import { invariant } from '../errors.ts';
import {
  hashLeaves,
  hashWorkNode,
  openedIndices,
  PADDING_NODE,
  type PoetHasher,
  referencePoetHasher,
} from './hashing.ts';
import { OPENED_LEAVES, type PoetProof } from './wire.ts';

const MAX_KEPT_WIDTH = 2 ** 15;

/** The work as a platform may run it on another thread. */
export interface PoetWorker {
  provePoet(statement: Uint8Array, leafCount: number): Promise<PoetProof>;
}

/** Finished nodes by height, then by position. */
type Levels = Uint8Array[][];

/** Where the work stands: the next leaf, and the roots of the finished subtrees to its left, lowest first. */
interface Frontier {
  index: number;
  readonly leftSiblings: Uint8Array[];
}

export class PoetWork {
  private readonly frontier: Frontier = { index: 0, leftSiblings: [] };
  private readonly kept: Levels = [];
  /** The levels below this height have been dropped. */
  private keptHeight = 0;
  private redone: { firstLeaf: number; levels: Levels } | null = null;

  /** @param maxKeptWidth How many nodes the lowest kept level may hold. */
  constructor(
    private readonly statement: Uint8Array,
    private readonly hasher: PoetHasher = referencePoetHasher,
    private readonly maxKeptWidth = MAX_KEPT_WIDTH,
  ) {}

  get leafCount(): number {
    return this.frontier.index;
  }

  extend(leaves: number): void {
    this.redone = null;
    for (let i = 0; i < leaves; i++) {
      this.addLeaf(this.frontier, this.kept, this.keptHeight);
      if (this.kept[this.keptHeight].length > this.maxKeptWidth) this.kept[this.keptHeight++] = [];
    }
  }

  /** Proves the work so far. It can be extended and proved again. */
  prove(): PoetProof {
    invariant(this.leafCount >= OPENED_LEAVES, `a PoET proof needs ${OPENED_LEAVES} leaves or more`);
    const leafCount = BigInt(this.leafCount);
    const rootHeight = (leafCount - 1n).toString(2).length;
    const root = this.nodeAt(rootHeight, 0);
    const leaves: Uint8Array[] = [];
    const nodes: Uint8Array[] = [];

    const open = (height: number, position: number, indices: number[]): void => {
      if (height === 0) return void leaves.push(this.nodeAt(0, position));
      const middle = (2 * position + 1) * 2 ** (height - 1);
      const halves = [indices.filter((index) => index < middle), indices.filter((index) => index >= middle)];
      halves.forEach((half, side) => half.length > 0 && open(height - 1, 2 * position + side, half));
      const closedSide = halves.findIndex((half) => half.length === 0);
      if (closedSide >= 0) nodes.push(this.nodeAt(height - 1, 2 * position + closedSide));
    };
    open(rootHeight, 0, openedIndices(root, leafCount).map(Number));
    return { root, leaves, nodes, leafCount };
  }

  /** Adds the frontier's leaf, and records the nodes that it finishes from `minHeight` up. */
  private addLeaf(frontier: Frontier, levels: Levels, minHeight: number): void {
    let value = hashLeaves(this.statement, [frontier], this.hasher);
    let height = 0;
    for (let position = frontier.index++; ; position = (position - 1) / 2, height++) {
      if (height >= minHeight) (levels[height] ??= []).push(value);
      if (position % 2 === 0) break;
      value = hashWorkNode(this.statement, frontier.leftSiblings[height], value);
    }
    frontier.leftSiblings.splice(0, height, value);
  }

  private nodeAt(height: number, position: number): Uint8Array {
    const width = 2 ** height;
    const firstLeaf = position * width;
    if (firstLeaf >= this.leafCount) return PADDING_NODE.slice();
    if (firstLeaf + width > this.leafCount) {
      const left = this.nodeAt(height - 1, 2 * position);
      return hashWorkNode(this.statement, left, this.nodeAt(height - 1, 2 * position + 1));
    }
    if (height >= this.keptHeight) return this.kept[height][position];
    const offset = firstLeaf % 2 ** this.keptHeight;
    return this.redoSubtree(firstLeaf - offset)[height][offset / width];
  }

  /** The dropped nodes under one node of the lowest kept level. A proof asks for them subtree by subtree. */
  private redoSubtree(firstLeaf: number): Levels {
    if (this.redone?.firstLeaf === firstLeaf) return this.redone.levels;
    const leftSiblings = this.kept.flatMap((level, height) => {
      const position = Math.floor(firstLeaf / 2 ** height);
      return position % 2 === 1 ? [level[position - 1]] : [];
    });
    const frontier = { index: firstLeaf, leftSiblings };
    const levels: Levels = [];
    const end = Math.min(firstLeaf + 2 ** this.keptHeight, this.leafCount);
    while (frontier.index < end) this.addLeaf(frontier, levels, 0);
    this.redone = { firstLeaf, levels };
    return levels;
  }
}

export function provePoet(statement: Uint8Array, leafCount: number, hasher?: PoetHasher): PoetProof {
  const work = new PoetWork(statement, hasher);
  work.extend(leafCount);
  return work.prove();
}
