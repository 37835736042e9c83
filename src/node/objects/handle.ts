/**
 * The one in-memory home of transactions, proposals, blocks and blobs. A handle is access to the whole store plus
 * its own set of references, and an object goes as soon as no handle refers to it. Whoever is given a handle must
 * dispose of it, or pass it on.
 */
import { invariant } from '../../protocol/errors.ts';
import type { BlockId, Hash32, ProposalId, TxId } from '../../protocol/ids.ts';
import type { RawTx } from '../../protocol/vm/index.ts';
import { type Holding, References } from './holding.ts';
import {
  type BlockIndex,
  createShelves,
  type ProposalIndex,
  type Shelves,
  type StoredBlob,
  type StoredBlock,
  type StoredProposal,
} from './kinds.ts';

const KINDS = ['txs', 'proposals', 'blocks', 'blobs'] as const;

export interface ObjectIds {
  readonly txs?: Iterable<TxId>;
  readonly proposals?: Iterable<ProposalId>;
  readonly blocks?: Iterable<BlockId>;
  readonly blobs?: Iterable<Hash32>;
}

/** Moving references needs no more than ids, which are strings whatever the kind. */
type IdHolding = Pick<References<{ id: string }, never>, 'claim' | 'drop' | 'refs' | 'close'>;

export class StoreHandle {
  readonly txs: Holding<RawTx, 'creator'>;
  readonly proposals: Holding<StoredProposal, ProposalIndex>;
  readonly blocks: Holding<StoredBlock, BlockIndex>;
  readonly blobs: Holding<StoredBlob, 'creator'>;
  private readonly holdings: Readonly<Record<(typeof KINDS)[number], IdHolding>>;
  private disposed = false;

  private constructor(private readonly shelves: Shelves) {
    this.holdings = {
      txs: (this.txs = new References(shelves.txs)),
      proposals: (this.proposals = new References(shelves.proposals)),
      blocks: (this.blocks = new References(shelves.blocks)),
      blobs: (this.blobs = new References(shelves.blobs)),
    };
  }

  /** A new, empty store. Make one per node; every other handle descends from it. */
  static createRoot(): StoreHandle {
    return new StoreHandle(createShelves());
  }

  /** A handle that owns all that this one does. */
  clone(): StoreHandle {
    const clone = this.cloneWithoutRefs();
    clone.claimAll(this);
    return clone;
  }

  cloneWithoutRefs(): StoreHandle {
    this.checkLive();
    return new StoreHandle(this.shelves);
  }

  /** Takes over the references of the other handle, which is then spent. */
  extend(other: StoreHandle): void {
    this.checkLive();
    other.checkLive();
    invariant(other !== this && other.shelves === this.shelves, 'a handle absorbs another of the same store');
    this.claimAll(other);
    other.dispose();
  }

  /** Moves these references to a new handle. Throws, and moves nothing, if one is not owned. */
  splitOff(ids: ObjectIds): StoreHandle {
    const moves = KINDS.map((kind) => ({ kind, moved: [...(ids[kind] ?? [])] }));
    for (const { kind, moved } of moves) {
      const owned = this.holdings[kind].refs();
      invariant(
        moved.every((id) => owned.has(id)),
        `a handle splits off only ${kind} that it owns`,
      );
    }
    const part = this.cloneWithoutRefs();
    for (const { kind, moved } of moves) this.holdings[kind].drop(part.holdings[kind].claim(moved));
    return part;
  }

  /** Releases every reference. Disposing again does nothing; any other use throws. */
  dispose(): void {
    this.disposed = true;
    for (const kind of KINDS) this.holdings[kind].close();
  }

  private claimAll(source: StoreHandle): void {
    for (const kind of KINDS) this.holdings[kind].claim(source.holdings[kind].refs());
  }

  private checkLive(): void {
    invariant(!this.disposed, 'a store handle is not used after it is disposed of or spent');
  }
}
