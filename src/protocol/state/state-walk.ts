/** Walks over a whole committed state: accounts, their storage and their code. For audits and for copying. */
import { toHex } from '../codec/bytes.ts';
import { demand, MeshlightError } from '../errors.ts';
import type { Hash32 } from '../ids.ts';
import {
  type AccountKey,
  type AccountLeaf,
  codeHashOf,
  decodeAccount,
  EMPTY_CODE_HASH,
} from './account-leaf.ts';
import type { StateDatabase } from './state-database.ts';
import type { NodeVisit, TrieEntry } from './trie-walk.ts';

type StateNode = Pick<NodeVisit, 'hash' | 'parent'>;

function* stateNodes(db: StateDatabase, root: Hash32): Generator<StateNode> {
  for (const visit of db.openTrie(root).postOrder()) {
    if (visit.entry) {
      const { storageRoot, codeHash } = decodeAccount(visit.entry.value);
      for (const { hash, parent } of db.openStorageTrie(storageRoot).postOrder()) {
        yield { hash, parent: parent ?? visit.hash };
      }
      if (db.codeSize(codeHash) > 0) yield { hash: codeHash, parent: visit.hash };
    }
    yield visit;
  }
}

function asStateError(error: unknown): MeshlightError {
  if (error instanceof MeshlightError) return error;
  throw error;
}

/** Every node and piece of code, each before the node that refers to it. */
export class StateNodeIterator {
  /** Null for an inlined node. */
  hash: Hash32 | null = null;
  /** The nearest stored ancestor; null at the root. */
  parent: Hash32 | null = null;
  error: MeshlightError | null = null;
  private readonly nodes: Iterator<StateNode>;

  constructor(db: StateDatabase, root: Hash32) {
    this.nodes = stateNodes(db, root);
  }

  /** False at the end, and on a failure, which `error` then holds. */
  next(): boolean {
    this.hash = this.parent = null;
    try {
      const step = this.nodes.next();
      if (!step.done) ({ hash: this.hash, parent: this.parent } = step.value);
      return !step.done;
    } catch (error) {
      this.error = asStateError(error);
      return false;
    }
  }
}

/** Counts cover the part of the account's storage that was read. */
export interface AccountStats {
  readonly address: AccountKey;
  readonly account: AccountLeaf;
  dataCount: number;
  dataBytes: number;
  keyBytes: number;
  nodeCount: number;
  nodeBytes: number;
  codeBytes: number;
  elapsedMs: number;
}

export interface TraverseConfig {
  readonly onAccount?: (stats: AccountStats) => void;
  /** Called for each trie node and each piece of code that is read. */
  readonly onNode?: (hash: Hash32, bytes: Uint8Array) => void;
  readonly checkHash?: boolean;
  /** Limits an account to these storage keys; undefined means all. */
  readonly storageKeys?: (address: AccountKey) => readonly Uint8Array[] | undefined;
  /** Storage roots to skip. Those read in full are added, so the set can be carried to the next state. */
  readonly visitedRoots?: Set<Hash32>;
  /** Milliseconds on any scale. Without it `elapsedMs` is zero. */
  readonly now?: () => number;
}

export type TraverseResult = { readonly ok: true } | { readonly ok: false; readonly error: MeshlightError };

function traverseStorage(db: StateDatabase, stats: AccountStats, config: TraverseConfig): void {
  const { storageRoot } = stats.account;
  if (config.visitedRoots?.has(storageRoot)) return;
  const keys = config.storageKeys?.(stats.address)?.map(toHex);
  db.openStorageTrie(storageRoot).traverse({
    keys,
    checkHash: config.checkHash,
    onLeaf({ key, value }) {
      stats.dataCount++;
      stats.dataBytes += value.length;
      stats.keyBytes += key.length / 2;
    },
    onResolve(hash, bytes) {
      stats.nodeCount++;
      stats.nodeBytes += bytes.length;
      config.onNode?.(hash, bytes);
    },
  });
  if (!keys) config.visitedRoots?.add(storageRoot);
}

function traverseAccount(db: StateDatabase, { key, value }: TrieEntry, config: TraverseConfig): void {
  const now = config.now ?? ((): number => 0);
  const startMs = now();
  const account = decodeAccount(value);
  const code = db.code(account.codeHash);
  demand(
    !config.checkHash || codeHashOf(code) === account.codeHash,
    'state.corrupt-code',
    `code ${account.codeHash} has another hash`,
  );
  if (account.codeHash !== EMPTY_CODE_HASH) config.onNode?.(account.codeHash, code);
  const zeros = { dataCount: 0, dataBytes: 0, keyBytes: 0, nodeCount: 0, nodeBytes: 0, elapsedMs: 0 };
  const stats = { ...zeros, address: key, account, codeBytes: code.length };
  traverseStorage(db, stats, config);
  stats.elapsedMs = now() - startMs;
  config.onAccount?.(stats);
}

export function traverseState(db: StateDatabase, root: Hash32, config: TraverseConfig): TraverseResult {
  try {
    db.openTrie(root).traverse({
      checkHash: config.checkHash,
      onResolve: config.onNode,
      onLeaf: (entry) => traverseAccount(db, entry, config),
    });
    return { ok: true };
  } catch (error) {
    return { ok: false, error: asStateError(error) };
  }
}

export function formatAccountStats(stats: AccountStats): string {
  return [
    `${stats.address}: nonce ${stats.account.nonce}, balance ${stats.account.balance}`,
    `${stats.dataCount} values (${stats.dataBytes} B, keys ${stats.keyBytes} B)`,
    `${stats.nodeCount} nodes (${stats.nodeBytes} B)`,
    `code ${stats.codeBytes} B`,
    `${stats.elapsedMs} ms`,
  ].join(', ');
}
