import { MeshlightError } from '../../protocol/errors.ts';
import type { Hash32, NodeId } from '../../protocol/ids.ts';

export interface Registration {
  readonly round: number;
  readonly nodeId: NodeId;
  readonly challenge: Hash32;
  /** Over the challenge, in the `poet` domain. */
  readonly signature: Uint8Array;
}

export interface FinishedRound {
  /** A `PoetProofMessage` on the wire. */
  readonly message: Uint8Array;
  /** The challenges, in the order of the membership tree. */
  readonly members: readonly Hash32[];
}

/** A PoET as a smesher sees it. Nothing that it returns is trusted. */
export interface PoetClient {
  /** Refuses unless that round is the open one. Repeating a registration is harmless. */
  register(registration: Registration): Promise<void>;
  /** Refuses until the round has ended. */
  result(round: number): Promise<FinishedRound>;
}

/** Whether the same call may succeed later. Any other failure of a `PoetClient` is final for that round. */
export function isPassingFailure(error: unknown): boolean {
  return error instanceof MeshlightError && ['poet.unavailable', 'poet.round-running'].includes(error.code);
}
