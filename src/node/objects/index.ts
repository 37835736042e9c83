/** The shared store and the pool that draws on it. `docs/state.md` describes both. */
export { StoreHandle } from './handle.ts';
export type { StoredBlob, StoredBlock, StoredProposal } from './kinds.ts';
export { type PickedTxs, TxPool } from './tx-pool.ts';
