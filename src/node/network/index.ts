/** A node on a real network. `docs/sync.md` describes how it behaves. */
export type { Network } from '../chain/chain.ts';
export type { PoetClient } from '../poet/client.ts';
export type { PaidLayer } from '../smesher/earnings.ts';
export { NetworkNode, type NetworkNodeOptions } from './network-node.ts';
export type { SmeshingOptions } from './smeshing.ts';
export type * from './status.ts';
