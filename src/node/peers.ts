/** What go-spacemesh's seven fetch protocols let one node ask of another, free of any transport. */
import type { ObjectKind } from '../protocol/errors.ts';
import type { AtxId, BallotId, BlockId, Hash32, NodeId } from '../protocol/ids.ts';
import type { Cancel, Gossip } from './ports.ts';

export type PeerId = string;

/** Certificates have no id. A malfeasance proof goes by the id of its smesher. */
export type FetchKind = Exclude<ObjectKind, 'certificate'>;

export interface LayerOpinion {
  /** Of the layer before; null if that has not been executed. */
  readonly previousMeshHash: Hash32 | null;
  /** The block for which the node holds a certificate; the zero id for an empty layer. */
  readonly certified: BlockId | null;
}

/** Our answers. Throwing a `MeshlightError` sends the peer an error reply. */
export interface ChainServer {
  object(kind: FetchKind, id: string): Uint8Array | undefined;
  atxIds(publishEpoch: number): readonly AtxId[];
  ballotIds(layer: number): readonly BallotId[];
  opinion(layer: number): LayerOpinion;
  certificate(layer: number, block: BlockId): Uint8Array | undefined;
  meshHash(layer: number): Hash32 | undefined;
  maliciousIds(): readonly NodeId[];
}

/**
 * One connected peer. Its answers are well formed and within limits, but otherwise unchecked. A call fails with
 * an `InvalidError` for a malformed reply, and with another `MeshlightError` for a refusal, a stall or a lost link.
 */
export interface Peer {
  readonly id: PeerId;
  /** Any number of ids. Those that the peer lacks are left out. */
  objects(kind: FetchKind, ids: readonly string[]): Promise<Map<string, Uint8Array>>;
  atxIds(publishEpoch: number): Promise<AtxId[]>;
  ballotIds(layer: number): Promise<BallotId[]>;
  opinion(layer: number): Promise<LayerOpinion>;
  /** Refused here unless this peer has just announced that block, since asking blindly can harm a Go node. */
  certificate(layer: number, block: BlockId): Promise<Uint8Array>;
  /** Of `from`, each `step` layers after it, and `to`. At most 100. */
  meshHashes(from: number, to: number, step: number): Promise<Hash32[]>;
  maliciousIds(): Promise<NodeId[]>;
}

/** A node's connection to its network. */
export interface Link {
  readonly gossip: Gossip;
  /** The most useful first. */
  peers(): readonly Peer[];
  /** Until this is called, every request gets an error reply. */
  serve(server: ChainServer): void;
  /** Disconnects a peer that sent something invalid, and keeps it away for a while. */
  drop(peer: PeerId, reason: string): void;
  onPeersChanged(listener: () => void): Cancel;
}
