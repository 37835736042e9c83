/** What a node shows of itself. Plain JSON: ids are hex, addresses bech32, and amounts decimal strings in smidge. */
import type { NetworkReport } from '../report.ts';
import type { PaidLayer } from '../smesher/earnings.ts';
import type { TimelineStep } from '../smesher/steps.ts';

/**
 * - `connecting`: no peer has answered yet.
 * - `syncing`: it is catching up, and does no duties.
 * - `current`: its state is as new as the clock allows.
 * - `stale`: it has all that its peers have, but the network has not decided the latest layers.
 * - `offline`: no peer answers. A node whose own weight carries the network is `current` even so.
 * - `stopped`: before `start`, after `stop`, or after a failure.
 */
export type NodePhase = 'connecting' | 'syncing' | 'current' | 'stale' | 'offline' | 'stopped';

export interface SyncProgress {
  /** The ballots are in up to here. */
  readonly layer: number;
  readonly targetLayer: number;
  /** From 0 to 1. */
  readonly fraction: number;
}

export interface NodeProblem {
  readonly atMs: number;
  readonly layer: number;
  readonly code: string;
  readonly message: string;
}

export interface SmesherStatus {
  readonly id: string;
  readonly state: 'running' | 'stopped' | 'failed' | 'disqualified';
  /** Why it has failed. */
  readonly failure: string | null;
  readonly coinbase: string;
  readonly units: number;
  /** In the current epoch; `0` while it has no ATX for it. */
  readonly weight: string;
  /** Of the coinbase, as of the executed layer. */
  readonly balance: string;
  /** All its rewards together. */
  readonly earned: string;
  /** The latest, oldest first. */
  readonly rewards: readonly PaidLayer[];
  /** The latest steps, oldest first. */
  readonly timeline: readonly TimelineStep[];
}

export interface NodeStatus {
  readonly network: NetworkReport;
  readonly phase: NodePhase;
  /** Set while syncing. */
  readonly sync: SyncProgress | null;
  readonly peers: number;
  readonly nowMs: number;
  readonly currentLayer: number;
  readonly epoch: number;
  /** Of the current epoch, if it is known. */
  readonly beacon: string | null;
  /** Null until a layer is executed, like the three after it. */
  readonly executedLayer: number | null;
  /** Ballots confirm the layers up to here. Later ones could still be reverted. */
  readonly verifiedLayer: number | null;
  readonly meshHash: string | null;
  readonly stateHash: string | null;
  readonly pendingTransactions: number;
  /** Null until smeshing has been started once. */
  readonly smesher: SmesherStatus | null;
  /** The latest, oldest first. The node carries on after each. */
  readonly problems: readonly NodeProblem[];
  /** Set when the node has stopped by itself. */
  readonly failure: string | null;
}

export interface AccountStatus {
  readonly address: string;
  readonly balance: string;
  readonly nonce: string;
  /** Null until the account is spawned. */
  readonly template: string | null;
  /** What is left once its pending transactions have run, and the nonce for the next one. */
  readonly projection: { readonly balance: string; readonly nonce: string };
  /** Null while the state is that of genesis. */
  readonly asOfLayer: number | null;
}

export type NodeEvent =
  | { readonly type: 'phase'; readonly phase: NodePhase }
  | {
      readonly type: 'executed';
      readonly layer: number;
      readonly block: string | null;
      readonly transactions: number;
      readonly meshHash: string;
      readonly stateHash: string;
    }
  | { readonly type: 'reverted'; readonly toLayer: number }
  | { readonly type: 'fork'; readonly peer: string; readonly lastSharedLayer: number }
  | { readonly type: 'peer-dropped'; readonly peer: string; readonly code: string; readonly reason: string }
  | { readonly type: 'step'; readonly step: TimelineStep }
  | { readonly type: 'problem'; readonly problem: NodeProblem }
  | { readonly type: 'failure'; readonly message: string };
