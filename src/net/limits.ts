/** How much a peer may cost us. Rates of single protocols stand beside those protocols. */
export const KIB = 1024;
export const MIB = 1024 * KIB;

export interface Limits {
  /** A stream is given up after this long without a byte, and in any case after `requestMs`. */
  readonly stallMs: number;
  readonly requestMs: number;
  /** The largest reply that we read or send. */
  readonly replyBytes: number;
  /** Replies and unjudged gossip in memory, each counted apart: for one peer, and for all of them. */
  readonly heldBytesPerPeer: number;
  readonly heldBytes: number;
  /** These three hold for each peer on each topic. */
  readonly gossipPerSecond: number;
  readonly gossipBurst: number;
  readonly gossipQueue: number;
  /** A message whose handler takes longer is ignored. */
  readonly validationMs: number;
  /** The number of invalid messages, malformed replies and stalls within `banMs` at which a peer is dropped. */
  readonly strikes: number;
  readonly banMs: number;
  /** For a peer that was only slow, and for a bootstrap peer, which may be our one way into the network. */
  readonly shortBanMs: number;
  /** The wait after a failed dial, which doubles with each further failure. */
  readonly redialMs: number;
  /** How often connections, addresses and clocks are looked at again. */
  readonly upkeepMs: number;
}

export const DEFAULT_LIMITS: Limits = {
  stallMs: 15_000,
  requestMs: 120_000,
  replyBytes: 32 * MIB,
  heldBytesPerPeer: 48 * MIB,
  heldBytes: 192 * MIB,
  gossipPerSecond: 500,
  gossipBurst: 5000,
  gossipQueue: 2048,
  validationMs: 60_000,
  strikes: 3,
  banMs: 600_000,
  shortBanMs: 30_000,
  redialMs: 1000,
  upkeepMs: 30_000,
};
