/**
 * genvm's accounts in an `AccountDb`. The key is the address widened with zeros. Template and state never change
 * once spawned, so together they are the account's code. Empty accounts stay, since Go lists them.
 */
import { ADDRESS_BYTES } from '../codec/address.ts';
import { toHex, wrapU64 } from '../codec/bytes.ts';
import { byteString, fixedBytes, option } from '../codec/scale.ts';
import { ScaleReader, ScaleWriter } from '../codec/scale-io.ts';
import { hashId32 } from '../crypto/hash.ts';
import { demand } from '../errors.ts';
import { type Address, type Hash32 } from '../ids.ts';
import type { AccountDb } from '../state/account-db.ts';
import { type AccountKey, codeHashOf, EMPTY_CODE_HASH, MAX_CODE_BYTES } from '../state/account-leaf.ts';
import { type TrieProof, verifyStateProof } from '../state/proof.ts';
import { type AccountSpec, addressCodec, codeOf, readTemplate, spawnArgumentsCodec } from './templates.ts';

export interface Account {
  readonly address: Address;
  readonly balance: bigint;
  /** The lowest nonce that can still run. */
  readonly nonce: bigint;
  /** Null until the account is spawned. */
  readonly template: Address | null;
  readonly state: Uint8Array;
}

export interface AccountProof {
  readonly nodes: TrieProof;
  /** Template address and state, of which the trie holds only a hash. */
  readonly code: Uint8Array;
}

const KEY_PADDING = '00'.repeat(32 - ADDRESS_BYTES);
const templateCodec = option(fixedBytes(ADDRESS_BYTES));
const stateCodec = byteString(10_000);

/** Joining gives a flat string, which a map finds several times faster than the rope that padding gives. */
function keyOf(address: Address): AccountKey {
  return [address, KEY_PADDING].join('');
}

function accountFrom(address: Address, balance: bigint, nonce: bigint, code: Uint8Array): Account {
  const template = code.length > 0 ? toHex(code.subarray(0, ADDRESS_BYTES)) : null;
  return { address, balance, nonce, template, state: code.slice(ADDRESS_BYTES) };
}

/** The account under that root, or null if the proof shows that there is none. */
export function verifyAccountProof(root: Hash32, address: Address, proof: AccountProof): Account | null {
  const { account } = verifyStateProof(root, keyOf(address), { account: proof.nodes, storage: [] });
  demand(
    proof.code.length <= MAX_CODE_BYTES && codeHashOf(proof.code) === (account?.codeHash ?? EMPTY_CODE_HASH),
    'proof.code',
    "the template and state are not the account's",
  );
  return account && accountFrom(address, account.balance, account.nonce, proof.code);
}

interface Staged {
  readonly key: AccountKey;
  balance: bigint;
  nonce: bigint;
  code: Uint8Array;
  /** The code, decoded on first use. */
  spec: AccountSpec | null;
}

/** A short-lived view for one layer or one query. Its changes reach the `AccountDb` only through `flush`. */
export class Ledger {
  private readonly staged = new Map<Address, Staged>();
  /** In order of first change. */
  private readonly changes = new Map<Address, Staged>();

  constructor(private readonly db: AccountDb) {}

  balance(address: Address): bigint {
    return this.read(address).balance;
  }

  nonce(address: Address): bigint {
    return this.read(address).nonce;
  }

  /** Null until the account is spawned. */
  spec(address: Address): AccountSpec | null {
    const account = this.read(address);
    if (account.spec || account.code.length === 0) return account.spec;
    const reader = new ScaleReader(account.code);
    return (account.spec = spawnArgumentsCodec(readTemplate(reader)).read(reader));
  }

  account(address: Address): Account {
    const { balance, nonce, code } = this.read(address);
    return accountFrom(address, balance, nonce, code);
  }

  prove(address: Address): AccountProof {
    const { key, code } = this.read(address);
    return { nodes: this.db.prove(key).account, code: code.slice() };
  }

  /** Wraps at 64 bits, as Go's balances do. A change of zero still counts for the state hash. */
  adjustBalance(address: Address, change: bigint): void {
    const account = this.change(address);
    account.balance = wrapU64(account.balance + change);
  }

  setNonce(address: Address, nonce: bigint): void {
    this.change(address).nonce = wrapU64(nonce);
  }

  spawn(address: Address, spec: AccountSpec): void {
    this.change(address).code = codeOf(spec);
  }

  changed(): Address[] {
    return [...this.changes.keys()];
  }

  /** Go's state hash. It covers only the changed accounts, so it can prove nothing about the others. */
  stateHash(layer: number): Hash32 {
    const writer = new ScaleWriter();
    for (const [address, { nonce, balance, code }] of this.changes) {
      writer.compact(layer);
      addressCodec.write(writer, address);
      writer.compact(nonce);
      writer.compact(balance);
      templateCodec.write(writer, code.length > 0 ? code.slice(0, ADDRESS_BYTES) : null);
      stateCodec.write(writer, code.slice(ADDRESS_BYTES));
    }
    return hashId32(writer.finish());
  }

  flush(): void {
    for (const { key, balance, nonce, code } of this.changes.values()) {
      this.db.setBalance(key, balance);
      if (nonce !== this.db.getNonce(key)) this.db.setNonce(key, nonce);
      if (code.length > this.db.getCodeSize(key)) this.db.setCode(key, code);
    }
  }

  private read(address: Address): Staged {
    let account = this.staged.get(address);
    if (!account) {
      const { db } = this;
      const key = keyOf(address);
      account = {
        key,
        balance: db.getBalance(key),
        nonce: db.getNonce(key),
        code: db.getCode(key),
        spec: null,
      };
      this.staged.set(address, account);
    }
    return account;
  }

  private change(address: Address): Staged {
    const account = this.read(address);
    this.changes.set(address, account);
    return account;
  }
}
