/**
 * genvm's accounts in an `AccountDb`. The key is the address widened with zeros. Template and state never change
 * once spawned, so together they are the account's code. Empty accounts stay, since Go lists them.
 */
import { ADDRESS_BYTES } from '../codec/address.ts';
import { fromHex, toHex, wrapU64 } from '../codec/bytes.ts';
import { byteString, fixedBytes, option } from '../codec/scale.ts';
import { ScaleReader, ScaleWriter } from '../codec/scale-io.ts';
import { hashId32 } from '../crypto/hash.ts';
import { demand } from '../errors.ts';
import { type Address, type Hash32, padId } from '../ids.ts';
import type { AccountDb } from '../state/account-db.ts';
import { codeHashOf, EMPTY_CODE_HASH, MAX_CODE_BYTES } from '../state/account-leaf.ts';
import { type TrieProof, verifyStateProof } from '../state/proof.ts';
import { type AccountSpec, codeOf, readTemplate, spawnArgumentsCodec } from './templates.ts';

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

const templateCodec = option(fixedBytes(ADDRESS_BYTES));
const stateCodec = byteString(10_000);

function accountFrom(address: Address, balance: bigint, nonce: bigint, code: Uint8Array): Account {
  const template = code.length > 0 ? toHex(code.subarray(0, ADDRESS_BYTES)) : null;
  return { address, balance, nonce, template, state: code.slice(ADDRESS_BYTES) };
}

/** The account under that root, or null if the proof shows that there is none. */
export function verifyAccountProof(root: Hash32, address: Address, proof: AccountProof): Account | null {
  const { account } = verifyStateProof(root, padId(address), { account: proof.nodes, storage: [] });
  demand(
    proof.code.length <= MAX_CODE_BYTES && codeHashOf(proof.code) === (account?.codeHash ?? EMPTY_CODE_HASH),
    'proof.code',
    "the template and state are not the account's",
  );
  return account && accountFrom(address, account.balance, account.nonce, proof.code);
}

export class Ledger {
  /** In order of first change, since this ledger was made. */
  readonly changed = new Set<Address>();

  constructor(private readonly db: AccountDb) {}

  balance(address: Address): bigint {
    return this.db.getBalance(padId(address));
  }

  nonce(address: Address): bigint {
    return this.db.getNonce(padId(address));
  }

  /** Null until the account is spawned. */
  spec(address: Address): AccountSpec | null {
    const code = this.db.getCode(padId(address));
    if (code.length === 0) return null;
    const reader = new ScaleReader(code);
    return spawnArgumentsCodec(readTemplate(reader)).read(reader);
  }

  account(address: Address): Account {
    return accountFrom(address, this.balance(address), this.nonce(address), this.db.getCode(padId(address)));
  }

  prove(address: Address): AccountProof {
    const key = padId(address);
    return { nodes: this.db.prove(key).account, code: this.db.getCode(key).slice() };
  }

  /** Wraps at 64 bits, as Go's balances do. A change of zero still counts for the state hash. */
  adjustBalance(address: Address, change: bigint): void {
    const key = this.change(address);
    this.db.setBalance(key, wrapU64(this.db.getBalance(key) + change));
  }

  setNonce(address: Address, nonce: bigint): void {
    this.db.setNonce(this.change(address), wrapU64(nonce));
  }

  spawn(address: Address, spec: AccountSpec): void {
    this.db.setCode(this.change(address), codeOf(spec));
  }

  /** Go's state hash. It covers only the changed accounts, so it can prove nothing about the others. */
  stateHash(layer: number): Hash32 {
    const writer = new ScaleWriter();
    for (const address of this.changed) {
      const key = padId(address);
      const code = this.db.getCode(key);
      writer.compact(layer);
      writer.put(fromHex(address));
      writer.compact(this.db.getNonce(key));
      writer.compact(this.db.getBalance(key));
      templateCodec.write(writer, code.length > 0 ? code.subarray(0, ADDRESS_BYTES) : null);
      stateCodec.write(writer, code.subarray(ADDRESS_BYTES));
    }
    return hashId32(writer.finish());
  }

  private change(address: Address): string {
    this.changed.add(address);
    return padId(address);
  }
}
