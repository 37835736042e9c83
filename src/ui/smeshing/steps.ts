/** The visitor's path to a reward in plain words: what each step is for, which is next, and why no pay yet. */
import type { NetworkReport, PaidLayer, StepKind, TimelineStep } from '../../node/index.ts';

/** A smesher at one moment, in the sandbox or on a network. */
export interface Progress {
  readonly network: NetworkReport;
  readonly nowMs: number;
  readonly layer: number;
  readonly epoch: number;
  readonly timeline: readonly TimelineStep[];
  readonly rewards: readonly PaidLayer[];
}

interface StepWords {
  /** The protocol's name for it. */
  readonly name: string;
  readonly purpose: string;
  readonly running: string;
  readonly planned: string;
}

/** In the order of the path. */
export const STEP_WORDS: Readonly<Record<StepKind, StepWords>> = {
  labels: {
    name: 'Labels',
    purpose: 'fill your space',
    running: 'Filling your space with labels',
    planned: 'Fill your space with labels',
  },
  'initial-proof': {
    name: 'First proof',
    purpose: 'show that it exists',
    running: 'Proving that your space exists',
    planned: 'Prove that your space exists',
  },
  poet: {
    name: 'PoET',
    purpose: 'prove that time passed',
    running: 'The PoET is proving that time passes',
    planned: 'Join a PoET round',
  },
  proof: {
    name: 'Proof',
    purpose: 'show that you kept it',
    running: 'Proving that you kept your space',
    planned: 'Prove that you kept your space',
  },
  atx: {
    name: 'ATX',
    purpose: 'claim your weight',
    running: 'Publishing your activation (ATX)',
    planned: 'Publish your activation (ATX)',
  },
  proposal: {
    name: 'Proposal',
    purpose: 'take your turn',
    running: 'Proposing for this layer',
    planned: 'Propose for a layer',
  },
  reward: {
    name: 'Reward',
    purpose: 'get paid',
    running: 'The smeshers are agreeing on a block',
    planned: 'Collect a reward',
  },
};

export const STEP_KINDS = Object.keys(STEP_WORDS) as StepKind[];

function earliest(steps: readonly TimelineStep[]): TimelineStep | undefined {
  return steps.toSorted((a, b) => a.startMs - b.startMs).at(0);
}

/**
 * Rounds overlap: a PoET round for a later epoch runs while this epoch's proposals are made.
 * The step that matters is the one furthest along the path among those that nothing holds up.
 */
export function nextStep(timeline: readonly TimelineStep[]): TimelineStep | undefined {
  const open = timeline.filter(({ state }) => state === 'running' || state === 'planned');
  const isActive = timeline.some(
    ({ kind, state }) => (kind === 'atx' || kind === 'reward') && state === 'done',
  );
  const earning = isActive ? open.filter(({ kind }) => kind === 'proposal' || kind === 'reward') : [];
  const candidates = earning.length > 0 ? earning : open;
  return earliest(candidates.filter(({ state }) => state === 'running')) ?? earliest(candidates);
}

const REASONS: readonly (readonly [latestDone: StepKind, reason: string])[] = [
  [
    'proposal',
    'You have proposed. The reward comes once the smeshers agree on a block that includes your proposal.',
  ],
  [
    'atx',
    'Your activation counts from the start of the next epoch. It then earns you turns to propose, and those are what is paid.',
  ],
  [
    'poet',
    'The wait is over. You now prove that you still hold your space, and publish both proofs as an activation.',
  ],
  [
    'initial-proof',
    'Space counts only once it has been held for a while. One round of the PoET, a clock that cannot be hurried, proves that.',
  ],
];

const FIRST_REASON =
  'Rewards go to smeshers who prove that they held disk space over time. Yours is being prepared.';

/** Null once there has been a reward. */
export function whyNoReward({ timeline, rewards }: Pick<Progress, 'timeline' | 'rewards'>): string | null {
  if (rewards.length > 0) return null;
  const done = new Set(timeline.filter(({ state }) => state === 'done').map(({ kind }) => kind));
  return REASONS.find(([kind]) => done.has(kind))?.[1] ?? FIRST_REASON;
}
