/** A node's link to a real network, over libp2p. Pair it with the preset in `browser.ts` or `headless.ts`. */
import './polyfill.ts';

export type { ClockOffset } from './clock-offset.ts';
export type { Counters, NetLog } from './context.ts';
export type { Preset } from './host.ts';
export type { Limits } from './limits.ts';
export { createLink, type LinkOptions, type NetLink } from './link.ts';
export type { PeerDescription } from './roster.ts';
