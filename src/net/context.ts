/** What the parts of a link share. */
import type { Libp2p } from '@libp2p/interface';
import type { ErrorDetails } from '../protocol/errors.ts';
import type { NetworkParams } from '../protocol/params.ts';
import type { Limits } from './limits.ts';

export type NetLog = (
  level: 'debug' | 'info' | 'warn' | 'error',
  message: string,
  fields: ErrorDetails,
) => void;

const COUNTERS = [
  'gossipPublished',
  'gossipAccepted',
  'gossipIgnored',
  'gossipRejected',
  'gossipOverLimit',
  'gossipBytesReceived',
  'requestsSent',
  'requestsFailed',
  'requestsServed',
  'requestsRefused',
  'replyBytesReceived',
  'replyBytesSent',
  'dialsFailed',
  'peersDropped',
] as const;

/** Totals since the link started. */
export type Counters = Record<(typeof COUNTERS)[number], number>;

export function zeroCounters(): Counters {
  return Object.fromEntries(COUNTERS.map((name) => [name, 0])) as Counters;
}

export interface Context {
  readonly libp2p: Libp2p;
  readonly params: NetworkParams;
  readonly limits: Limits;
  readonly counters: Counters;
  readonly now: () => number;
  readonly log: NetLog;
  /** Fires when the link stops. */
  readonly stopped: AbortSignal;
}

/** Our own protocols carry the genesis id, since no Noise prologue keeps networks apart over WebRTC. */
export function ownProtocolId(params: NetworkParams, name: string): string {
  return `/meshlight/${params.genesisId}/${name}`;
}

/** Runs the task every `upkeepMs` until the link stops. */
export function onUpkeep({ limits, stopped }: Context, task: () => void): void {
  const timer = setInterval(task, limits.upkeepMs);
  stopped.addEventListener('abort', () => clearInterval(timer));
}

export function reasonOf(error: unknown): string {
  if (error instanceof Error) return error.message;
  // A WebSocket fails with an event, which says nothing.
  return typeof error === 'string' ? error : 'the connection failed';
}
