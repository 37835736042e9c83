import type { PeerOptions, RunningPeer } from './peer/options.ts';

export { openDiskFolder } from './folder.ts';
export { type HeadlessHost, startHost } from './host.ts';
export { createLog, LOG_FORMATS, LOG_LEVELS, type LogOptions } from './log.ts';
export * from './peer/options.ts';
export { startCompute } from './threads.ts';

/** Loads libp2p and the database only now, so that other commands start without them. */
export async function startPeer(options: PeerOptions): Promise<RunningPeer> {
  return (await import('./peer/peer.ts')).startPeer(options);
}
