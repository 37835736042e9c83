/** What the rules may ask about the chain so far. Everything it returns has been validated. */
import type { Activation } from './activation/activation.ts';
import type { Ballot, Block } from './consensus/wire.ts';
import type { AtxId, BallotId, Beacon, Hash32, NodeId, PoetRef } from './ids.ts';

export interface PoetSummary {
  /** The root of the round's membership tree. */
  readonly statement: Hash32;
  readonly leafCount: bigint;
}

export interface ChainView {
  poet(ref: PoetRef): PoetSummary | undefined;
  activation(id: AtxId): Activation | undefined;
  /** The ATX's wire bytes. */
  atxBytes(id: AtxId): Uint8Array | undefined;
  /** All of one identity's ATXs, in order of arrival. */
  activationsOf(smesher: NodeId): readonly Activation[];
  /** The ATXs that act in the epoch, so published in the one before, in order of arrival. */
  activationsActingIn(epoch: number): readonly Activation[];
  /** The identity's first-seen ATX that acts in the epoch. */
  activationActingIn(epoch: number, smesher: NodeId): Activation | undefined;
  /** When the ATX arrived here. */
  atxReceivedMs(id: AtxId): number | undefined;
  isMalicious(smesher: NodeId): boolean;
  /** When the proof against the identity arrived here. */
  malfeasanceReceivedMs(smesher: NodeId): number | undefined;
  beacon(epoch: number): Beacon | undefined;
  activeSet(hash: Hash32): readonly AtxId[] | undefined;
  ballot(id: BallotId): Ballot | undefined;
  /** The ballots with epoch data cast in the epoch, in order of arrival. */
  referenceBallots(epoch: number): readonly Ballot[];
  /** The earliest block of the epoch that has been executed. */
  firstAppliedBlock(epoch: number): Block | undefined;
}
