import type { Address, AtxId, NodeId } from '../ids.ts';

/** What a validated ATX establishes. It acts in the epoch after the one it was published in. */
export interface Activation {
  readonly id: AtxId;
  readonly smesher: NodeId;
  readonly publishEpoch: number;
  readonly sequence: bigint;
  /** Null for an identity's first ATX. */
  readonly previous: AtxId | null;
  /** Inherited from the identity's first ATX. */
  readonly commitment: AtxId;
  readonly coinbase: Address;
  readonly declaredUnits: number;
  /** Growth counts one ATX late. */
  readonly effectiveUnits: number;
  readonly vrfNonce: bigint;
  readonly weight: bigint;
  /** The positioning ATX's height. */
  readonly baseHeight: bigint;
  readonly height: bigint;
}
