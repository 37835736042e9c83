/** What a sandbox shows of itself. Plain JSON; times are on the sandbox's own clock. */
import type { NetworkReport } from '../report.ts';
import type { TimelineStep } from '../smesher/steps.ts';

export interface SandboxSettings {
  /** The visitor's allocation, within `SANDBOX_UNITS`. */
  readonly units: number;
}

export const SANDBOX_UNITS = { min: 1, max: 16, default: 2, bytesEach: 16 * 512 } as const;

export interface VisitorReward {
  readonly layer: number;
  /** In smidge. */
  readonly paid: string;
}

export interface SandboxSmesher {
  readonly id: string;
  readonly units: number;
  readonly isVisitor: boolean;
  /** In the current epoch; `0` while it has no ATX for it. */
  readonly weight: string;
}

export interface SandboxStatus {
  readonly network: NetworkReport;
  readonly nowMs: number;
  readonly layer: number;
  readonly epoch: number;
  /** The last layer that the visitor's node has executed, which balance and rewards are as of. */
  readonly appliedLayer: number | null;
  readonly visitor: {
    readonly smesher: string;
    readonly address: string;
    readonly units: number;
    readonly balance: string;
    readonly startingBalance: string;
  };
  /** The latest steps, oldest first. */
  readonly timeline: readonly TimelineStep[];
  /** Oldest first. */
  readonly rewards: readonly VisitorReward[];
  readonly smeshers: readonly SandboxSmesher[];
  /** Set when the sandbox has stopped on an error. */
  readonly failure: string | null;
}
