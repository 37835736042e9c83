/** A node's phase and clock in plain words. */
import type { NodePhase } from '../../node/index.ts';
import type { NetworkView } from '../../platform/browser/index.ts';
import { counted, duration } from '../format.ts';

type Mark = readonly [word: string, tone: '' | 'good' | 'gold' | 'bad', meaning: string];

const MARKS: Readonly<Record<NodePhase, Mark>> = {
  connecting: ['Connecting', '', 'Waiting for a peer to answer.'],
  syncing: ['Syncing', 'gold', 'Fetching the chain and checking every part of it.'],
  current: ['Current', 'good', 'Your node has checked the chain up to the present.'],
  stale: [
    'Stale',
    'gold',
    'Your node has all that its peers have, but they have not decided the latest layers. Too few smeshers may be online.',
  ],
  offline: ['Offline', 'bad', 'The node keeps trying to reach a peer.'],
  stopped: ['Stopped', 'bad', 'The node is not running.'],
};

const OPENING: Mark = ['Connecting', '', 'Reading back the stored chain.'];

/** Below this, the delay of the network explains a reading as well as the clock does. */
const NOTICEABLE_OFFSET_MS = 100;

export function markOf({ status, problem }: NetworkView): Mark {
  if (problem) return MARKS.stopped;
  return status ? MARKS[status.phase] : OPENING;
}

export function describeClock(offset: NetworkView['clockOffset']): string {
  if (offset === null) return 'Not measured yet';
  const gapMs = Math.abs(offset.offsetMs);
  const peers = counted(offset.peers, 'peer');
  if (gapMs < NOTICEABLE_OFFSET_MS) return `Within 0.1 s of ${peers}`;
  const gap = gapMs < 10_000 ? `${(gapMs / 1000).toFixed(1)} s` : duration(gapMs);
  return `${gap} ${offset.offsetMs > 0 ? 'behind' : 'ahead of'} ${peers}`;
}
