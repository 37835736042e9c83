/** The mempool, holding the bytes of its transactions through one handle on the shared store. */
import { invariant, MeshlightError } from '../../protocol/errors.ts';
import type { Address, TxId } from '../../protocol/ids.ts';
import {
  type LayerOutcome,
  Mempool,
  type MempoolParams,
  type PendingTx,
  type Projection,
  type Standing,
  type VerifiedTx,
  type Vm,
} from '../../protocol/vm/index.ts';
import type { StoreHandle } from './handle.ts';

export interface PickedTxs {
  /** In the order for the proposal. */
  readonly ids: readonly TxId[];
  /** Owns those transactions. The caller disposes of it. */
  readonly handle: StoreHandle;
}

export class TxPool {
  private readonly handle: StoreHandle;
  private readonly mempool: Mempool;

  /** Derives a handle of its own from `store`, which stays the caller's. */
  constructor(
    params: MempoolParams,
    private readonly vm: Vm,
    store: StoreHandle,
  ) {
    this.handle = store.cloneWithoutRefs();
    this.mempool = new Mempool(params, vm, (id) => this.handle.txs.drop([id]));
  }

  get size(): number {
    return this.mempool.size;
  }

  /**
   * Judges each transaction that the handle owns, in the order it took them, and disposes of the handle.
   * Returns the refusals. An `InvalidError` is the sender's fault; any other depends on the state or the pool.
   */
  add(incoming: StoreHandle): Map<TxId, MeshlightError> {
    const refusals = new Map<TxId, MeshlightError>();
    try {
      for (const id of incoming.txs.refs()) {
        const refusal = this.admit(id);
        if (refusal) refusals.set(id, refusal);
      }
    } finally {
      incoming.dispose();
    }
    return refusals;
  }

  /** @param random Uniform in [0, 1). */
  pick(eligibilities: number, random: () => number): PickedTxs {
    const ids = this.mempool.select(eligibilities, random);
    const handle = this.handle.cloneWithoutRefs();
    handle.txs.claim(ids);
    return { ids, handle };
  }

  /** Call for each valid proposal and block: its transactions are not picked again until that layer is applied. */
  markPacked(layer: number, ids: Iterable<TxId>): void {
    this.mempool.markPacked(layer, ids);
  }

  /** Call after each applied layer. Whoever needs the applied transactions must own them by then. */
  afterLayer(outcome: LayerOutcome): void {
    this.mempool.reconsider(outcome.changed);
  }

  /** Call with what `Vm.revert` returned. Those that are still in the store become pending again. */
  afterRevert(undone: readonly VerifiedTx[]): void {
    const present = this.handle.txs.claim(undone.map(({ id }) => id));
    this.mempool.restore(undone.filter(({ id }) => present.has(id)));
  }

  standing(id: TxId): Standing | null {
    return this.mempool.standing(id);
  }

  pendingOf(address: Address): readonly PendingTx[] {
    return this.mempool.pendingOf(address);
  }

  projection(address: Address): Projection {
    return this.mempool.projection(address);
  }

  dispose(): void {
    this.handle.dispose();
  }

  private admit(id: TxId): MeshlightError | null {
    const tx = this.handle.txs.get(id);
    invariant(tx, 'the pool is given handles on its own store');
    try {
      this.mempool.add(this.vm.verifySignature(tx));
    } catch (error) {
      if (error instanceof MeshlightError) return error;
      throw error;
    }
    this.handle.txs.claim([id]);
    return null;
  }
}
