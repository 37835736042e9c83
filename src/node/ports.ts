/** What the node needs from the world. Each port has a real form in `platform/` and an in-memory one. */
import type { ObjectKind } from '../protocol/errors.ts';

export type Cancel = () => void;

export interface Clock {
  /** Milliseconds since the Unix epoch. */
  now(): number;
  /**
   * Runs the task at that time, or soon if it has passed. Tasks due together start in the order scheduled.
   * A virtual clock stands still until the task's promise settles, so a task never waits for a later time:
   * it schedules another task.
   */
  schedule(atMs: number, task: () => void | Promise<void>): Cancel;
}

/** A null value deletes the key. */
export type StoreWrite = readonly [key: string, value: Uint8Array | null];

export type StoreEntry = readonly [key: string, value: Uint8Array];

export interface ScanOptions {
  /** Start past this whole key, in the direction of the scan. */
  readonly after?: string;
  readonly limit?: number;
  readonly reverse?: boolean;
}

/** An ordered key-value store. Keys are ASCII. */
export interface Store {
  get(key: string): Promise<Uint8Array | undefined>;
  /** The entries whose keys start with the prefix, in key order. */
  scan(prefix: string, options?: ScanOptions): Promise<StoreEntry[]>;
  /** All or nothing, and durable once it resolves. */
  write(batch: readonly StoreWrite[]): Promise<void>;
  /** Deletes every key that starts with the prefix. */
  clear(prefix: string): Promise<void>;
}

/** A flat folder of files, such as one identity's PoST data. */
export interface Folder {
  /** Names and sizes in bytes, in no set order. */
  list(): Promise<ReadonlyMap<string, number>>;
  /** Fewer bytes than asked only where the file ends. */
  read(name: string, offset: number, length: number): Promise<Uint8Array>;
  /** Creates the file if need be. Durable once it resolves. */
  write(name: string, offset: number, bytes: Uint8Array): Promise<void>;
  /** After a crash the file has its old content or the new, never a mixture. */
  replace(name: string, bytes: Uint8Array): Promise<void>;
  /** Null where the platform cannot tell. */
  freeBytes(): Promise<number | null>;
}

/**
 * Resolving accepts the message, so that it is forwarded. An `InvalidError` rejects it and blames the sender.
 * Any other `MeshlightError` ignores it. `from` is the peer that delivered it, where the network knows one.
 */
export type GossipHandler = (data: Uint8Array, from?: string) => void | Promise<void>;

export interface Gossip {
  /** One handler per topic. */
  subscribe(topic: string, handler: GossipHandler): Cancel;
  /** Our own handler judges the message first, and its refusal is thrown. */
  publish(topic: string, data: Uint8Array): Promise<void>;
}

/** Keeps an identity from signing two messages for one duty, also across restarts. */
export interface SigningJournal {
  /**
   * The bytes recorded for the duty, or else those that `sign` returns, once they are stored durably.
   * A duty is named like `hare/<smesher>/<layer>/<round>`.
   */
  once(duty: string, sign: () => Uint8Array): Promise<Uint8Array>;
}

/** Asks peers for objects by id. Nothing in an answer is trusted. */
export interface Fetcher {
  /** The wire bytes of those that some peer has. */
  fetch(kind: ObjectKind, ids: readonly string[]): Promise<ReadonlyMap<string, Uint8Array>>;
}

/** Answers a peer's `fetch`. */
export type ObjectServer = (kind: ObjectKind, id: string) => Uint8Array | undefined;
