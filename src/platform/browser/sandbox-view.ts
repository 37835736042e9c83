/** What the sandbox's worker tells its page, and the other tabs. Plain data. */
import type { SandboxStatus } from '../../node/index.ts';
import type { LabelPreference, LabelTrial } from './label-engine.ts';
import type { Problem } from './worker-link.ts';

export interface SandboxView {
  readonly phase: 'unknown' | 'absent' | 'opening' | 'running' | 'paused' | 'failed';
  /** Another tab runs it. This tab only watches, and takes over when that one closes. */
  readonly isElsewhere: boolean;
  readonly status: SandboxStatus | null;
  readonly labelPreference: LabelPreference;
  readonly labelTrial: LabelTrial | null;
  /** Why it failed. */
  readonly problem: Problem | null;
}

export const UNKNOWN_SANDBOX: SandboxView = {
  phase: 'unknown',
  isElsewhere: false,
  status: null,
  labelPreference: 'auto',
  labelTrial: null,
  problem: null,
};
