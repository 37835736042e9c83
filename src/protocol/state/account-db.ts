/**
 * A caching, journalling view of accounts in a Merkle trie, with one storage trie per account.
 * Cached accounts are immutable, storage included, so undoing a change is putting the old one back.
 * A node missing from the store reads as nothing, is kept for `error`, and bars any root from being given out.
 */
import { toHex } from '../codec/bytes.ts';
import { demand } from '../errors.ts';
import { type Hash32, ZERO_ID_32 } from '../ids.ts';
import {
  type AccountKey,
  checkAccountKey,
  codeHashOf,
  decodeAccount,
  EMPTY_CODE_HASH,
  encodeAccount,
  MAX_CODE_BYTES,
  MAX_QUANTITY,
} from './account-leaf.ts';
import { DataIterator } from './data-iterator.ts';
import { Journal } from './journal.ts';
import type { StateProof } from './proof.ts';
import type { StateDatabase } from './state-database.ts';
import { StateNodeIterator, type TraverseConfig, type TraverseResult, traverseState } from './state-walk.ts';
import { EMPTY_ROOT, MissingNodeError } from './trie-node.ts';
import type { Trie } from './trie.ts';

interface Account {
  readonly nonce: bigint;
  readonly balance: bigint;
  /** Never edited in place. */
  readonly storage: Trie;
  readonly codeHash: Hash32;
  /** Code that was set here, and may not be in the store. */
  readonly newCode: Uint8Array | null;
  readonly suicided: boolean;
}

export interface StateObject {
  readonly address: AccountKey;
  readonly storageRoot: Hash32;
  getData(key: Uint8Array): Uint8Array | undefined;
}

/** More than this many cached accounts are forgotten at the next commit. */
const MAX_CACHED_ACCOUNTS = 100_000;
const NO_BYTES = new Uint8Array();

function isEmpty({ nonce, balance, codeHash }: Account): boolean {
  return nonce === 0n && balance === 0n && codeHash === EMPTY_CODE_HASH;
}

function quantity(value: bigint): bigint {
  demand(value >= 0n && value <= MAX_QUANTITY, 'state.range', 'a quantity is negative or over 256 bits');
  return value;
}

export class AccountDb {
  private trie: Trie;
  private committedRoot: Hash32;
  /** Null marks an account known to be absent. */
  private readonly cache = new Map<AccountKey, Account | null>();
  private readonly journal = new Journal<Account | null>();
  /** Finalised, but not yet in the trie. */
  private readonly unhashed = new Set<AccountKey>();
  /** In the trie, but with storage or code that may not be in the store. */
  private readonly unstored = new Set<AccountKey>();
  private firstError: MissingNodeError | null = null;
  private readonly blank: Account;

  /** Throws `MissingNodeError` if the database lacks the root. */
  constructor(
    root: Hash32,
    private readonly db: StateDatabase,
  ) {
    this.trie = db.openTrie(root);
    this.committedRoot = root;
    const storage = db.openStorageTrie(EMPTY_ROOT);
    this.blank = {
      nonce: 0n,
      balance: 0n,
      storage,
      codeHash: EMPTY_CODE_HASH,
      newCode: null,
      suicided: false,
    };
  }

  /** Moves to a committed root, and forgets everything uncommitted. */
  reset(root: Hash32): void {
    this.trie = this.db.openTrie(root);
    this.committedRoot = root;
    this.journal.drain();
    for (const held of [this.cache, this.unhashed, this.unstored]) held.clear();
    this.firstError = null;
  }

  database(): StateDatabase {
    return this.db;
  }

  error(): MissingNodeError | null {
    return this.firstError;
  }

  /** True also for a self-destructed account, until it is finalised. */
  exist(address: AccountKey): boolean {
    return this.find(address) !== null;
  }

  /** Absent, or without balance, nonce and code. */
  empty(address: AccountKey): boolean {
    return isEmpty(this.read(address));
  }

  getBalance(address: AccountKey): bigint {
    return this.read(address).balance;
  }

  getNonce(address: AccountKey): bigint {
    return this.read(address).nonce;
  }

  getCode(address: AccountKey): Uint8Array {
    const { codeHash, newCode } = this.read(address);
    if (codeHash === EMPTY_CODE_HASH) return NO_BYTES;
    return newCode ?? this.deferring(() => this.db.code(codeHash)) ?? NO_BYTES;
  }

  /** All zeros for an absent account. */
  getCodeHash(address: AccountKey): Hash32 {
    return this.find(address)?.codeHash ?? ZERO_ID_32;
  }

  getCodeSize(address: AccountKey): number {
    return this.getCode(address).length;
  }

  getData(address: AccountKey, key: Uint8Array): Uint8Array | undefined {
    return this.deferring(() => this.read(address).storage.get(toHex(key)));
  }

  /** The account's storage as it is now. */
  getStateObject(address: AccountKey): StateObject | null {
    const storage = this.find(address)?.storage;
    if (!storage) return null;
    return {
      address,
      storageRoot: storage.hash(),
      getData: (key) => this.deferring(() => storage.get(toHex(key))),
    };
  }

  storageTrie(address: AccountKey): Trie | null {
    return this.find(address)?.storage.copy() ?? null;
  }

  dataIterator(address: AccountKey, prefix: Uint8Array = NO_BYTES): DataIterator {
    return new DataIterator(this.read(address).storage.entries(toHex(prefix)));
  }

  hasSuicided(address: AccountKey): boolean {
    return this.read(address).suicided;
  }

  getRefund(): bigint {
    return this.journal.refund;
  }

  addRefund(gas: bigint): void {
    this.journal.refund += quantity(gas);
  }

  setBalance(address: AccountKey, balance: bigint): void {
    this.write(address, { ...this.read(address), balance: quantity(balance) });
  }

  addBalance(address: AccountKey, amount: bigint): void {
    this.setBalance(address, this.getBalance(address) + quantity(amount));
  }

  subBalance(address: AccountKey, amount: bigint): void {
    const left = this.getBalance(address) - quantity(amount);
    demand(left >= 0n, 'state.overdraft', () => `account ${address} is ${-left} short of ${amount}`);
    this.setBalance(address, left);
  }

  canTransfer(from: AccountKey, amount: bigint): boolean {
    return amount >= 0n && amount <= this.getBalance(from);
  }

  /** Ignores amounts of zero or less. A refused transfer changes nothing. */
  transfer(from: AccountKey, to: AccountKey, amount: bigint): void {
    if (amount <= 0n) return;
    if (from !== to) quantity(this.getBalance(to) + amount);
    this.subBalance(from, amount);
    this.addBalance(to, amount);
  }

  setNonce(address: AccountKey, nonce: bigint): void {
    this.write(address, { ...this.read(address), nonce: quantity(nonce) });
  }

  setCode(address: AccountKey, code: Uint8Array): void {
    demand(code.length <= MAX_CODE_BYTES, 'state.code-size', `code is over ${MAX_CODE_BYTES} bytes`);
    this.write(address, {
      ...this.read(address),
      codeHash: codeHashOf(code),
      newCode: Uint8Array.from(code),
    });
  }

  /** An empty value removes the key. */
  setData(address: AccountKey, key: Uint8Array, value: Uint8Array): void {
    const account = this.read(address);
    const storage = account.storage.copy();
    this.deferring(() => storage.update(toHex(key), Uint8Array.from(value)));
    this.write(address, { ...account, storage });
  }

  removeData(address: AccountKey, key: Uint8Array): void {
    this.setData(address, key, NO_BYTES);
  }

  /** Makes `finalise` look at the account as if it had changed. */
  markDirty(address: AccountKey): void {
    const account = this.find(address);
    if (account) this.write(address, account);
  }

  /** Starts the account afresh, but for its balance. */
  createAccount(address: AccountKey): void {
    this.write(address, { ...this.blank, balance: this.getBalance(address) });
  }

  /** Zeroes the balance and marks the account for removal. False if it is absent. */
  suicide(address: AccountKey): boolean {
    const account = this.find(address);
    if (account) this.write(address, { ...account, balance: 0n, suicided: true });
    return account !== null;
  }

  snapshot(): number {
    return this.journal.snapshot();
  }

  /** Undoes everything since the snapshot. That revision and all later ones are spent. */
  revertToSnapshot(revision: number): void {
    for (const { address, before } of this.journal.rewind(revision)) this.cache.set(address, before);
  }

  /** Ends a transaction: removes self-destructed accounts, and changed empty ones if asked. Hashes nothing. */
  finalise(deleteEmpty: boolean): void {
    for (const address of this.journal.drain()) {
      const account = this.read(address);
      if (account.suicided || (deleteEmpty && isEmpty(account))) this.cache.set(address, null);
      this.unhashed.add(address);
    }
  }

  /** Finalises, and returns the root without storing anything. */
  intermediateRoot(deleteEmpty: boolean): Hash32 {
    this.finalise(deleteEmpty);
    for (const address of this.unhashed) this.deferring(() => this.writeLeaf(address));
    this.unhashed.clear();
    if (this.firstError) throw this.firstError;
    return this.trie.hash();
  }

  /** Finalises, stores code, storage and accounts, and returns the root. */
  commit(deleteEmpty: boolean): Hash32 {
    this.intermediateRoot(deleteEmpty);
    for (const address of this.unstored) {
      const { storage, codeHash, newCode } = this.read(address);
      storage.commit();
      if (newCode?.length) this.db.nodes.put(codeHash, newCode);
    }
    this.unstored.clear();
    if (this.cache.size > MAX_CACHED_ACCOUNTS) this.cache.clear();
    return (this.committedRoot = this.db.commitTrie(this.trie));
  }

  /** Proves the account, or its absence, and the given storage keys, under the last committed root. */
  prove(address: AccountKey, keys: readonly Uint8Array[] = []): StateProof {
    checkAccountKey(address);
    const accounts = this.db.openTrie(this.committedRoot);
    const leaf = accounts.get(address);
    const storage = this.db.openStorageTrie(leaf ? decodeAccount(leaf).storageRoot : EMPTY_ROOT);
    return { account: accounts.prove(address), storage: keys.map((key) => storage.prove(toHex(key))) };
  }

  /** Over the last committed state. */
  nodeIterator(): StateNodeIterator {
    return new StateNodeIterator(this.db, this.committedRoot);
  }

  /** Reads the last committed state back from the store. */
  traverse(config: TraverseConfig = {}): TraverseResult {
    return traverseState(this.db, this.committedRoot, config);
  }

  private find(address: AccountKey): Account | null {
    const cached = this.cache.get(address);
    if (cached !== undefined) return cached;
    checkAccountKey(address);
    return this.deferring(() => this.load(address)) ?? null;
  }

  /** Absence is not cached, so that asking about strangers costs no memory. */
  private load(address: AccountKey): Account | null {
    const leaf = this.trie.get(address);
    if (!leaf) return null;
    const { nonce, balance, storageRoot, codeHash } = decodeAccount(leaf);
    const storage = storageRoot === EMPTY_ROOT ? this.blank.storage : this.db.openStorageTrie(storageRoot);
    const account = { ...this.blank, nonce, balance, storage, codeHash };
    this.cache.set(address, account);
    return account;
  }

  private read(address: AccountKey): Account {
    return this.find(address) ?? this.blank;
  }

  private write(address: AccountKey, account: Account): void {
    this.journal.record(address, this.cache.get(address) ?? null);
    this.cache.set(address, account);
  }

  private writeLeaf(address: AccountKey): void {
    const account = this.find(address);
    if (!account) return this.trie.delete(address);
    const { nonce, balance, storage, codeHash, newCode } = account;
    this.trie.update(address, encodeAccount({ nonce, balance, storageRoot: storage.hash(), codeHash }));
    if (newCode || storage !== this.blank.storage) this.unstored.add(address);
  }

  private deferring<T>(access: () => T): T | undefined {
    try {
      return access();
    } catch (error) {
      if (!(error instanceof MissingNodeError)) throw error;
      this.firstError ??= error;
      return undefined;
    }
  }
}
