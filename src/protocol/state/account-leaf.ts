/** An account as the trie holds it: RLP of nonce, balance, storage root and code hash, under a 32-byte address. */
import { sha3_256 } from '@noble/hashes/sha3.js';
import { readUintBE, toHex } from '../codec/bytes.ts';
import { demand } from '../errors.ts';
import type { Hash32 } from '../ids.ts';
import { decodeRlpList, rlpList, uintField } from './rlp.ts';

/** 32 bytes in hex. */
export type AccountKey = string;

export interface AccountLeaf {
  readonly nonce: bigint;
  readonly balance: bigint;
  readonly storageRoot: Hash32;
  readonly codeHash: Hash32;
}

const WORD_BYTES = 32;
export const MAX_QUANTITY = 2n ** 256n - 1n;
export const MAX_CODE_BYTES = 1024 * 1024;
const MALFORMED = 'state.account';

export function codeHashOf(code: Uint8Array): Hash32 {
  return toHex(sha3_256(code));
}

export const EMPTY_CODE_HASH = codeHashOf(new Uint8Array());

export function checkAccountKey(address: AccountKey): void {
  demand(/^[0-9a-f]{64}$/.test(address), 'state.address', 'an account key is not 32 bytes of lowercase hex');
}

export function encodeAccount({ nonce, balance, storageRoot, codeHash }: AccountLeaf): Uint8Array {
  return rlpList([uintField(nonce), uintField(balance), storageRoot, codeHash]);
}

export function decodeAccount(bytes: Uint8Array): AccountLeaf {
  const fields = decodeRlpList(bytes, MALFORMED);
  demand(
    fields.length === 4 && fields.every((field) => field instanceof Uint8Array),
    MALFORMED,
    'an account is not a list of four strings',
  );
  const [nonce, balance, storageRoot, codeHash] = fields;
  demand(
    [nonce, balance].every((number) => number.length <= WORD_BYTES && number[0] !== 0) &&
      [storageRoot, codeHash].every((hash) => hash.length === WORD_BYTES),
    MALFORMED,
    'an account has a field of the wrong size',
  );
  return {
    nonce: readUintBE(nonce),
    balance: readUintBE(balance),
    storageRoot: toHex(storageRoot),
    codeHash: toHex(codeHash),
  };
}

/** The two hashes end the leaf, so a commit finds them without decoding it. */
export function accountHashes(bytes: Uint8Array): Pick<AccountLeaf, 'storageRoot' | 'codeHash'> {
  return {
    storageRoot: toHex(bytes.slice(-2 * WORD_BYTES - 1, -WORD_BYTES - 1)),
    codeHash: toHex(bytes.slice(-WORD_BYTES)),
  };
}
