/** From a recovery phrase to keys: BIP-39 with no passphrase, then SLIP-0010 for ed25519. */
import { hmac } from '@noble/hashes/hmac.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { mnemonicToSeedSync } from '@scure/bip39';
import { formatAddress } from '../../protocol/codec/address.ts';
import { concatBytes, toHex, uintBE, utf8 } from '../../protocol/codec/bytes.ts';
import { referenceCurve } from '../../protocol/crypto/reference-curve.ts';
import type { NodeId } from '../../protocol/ids.ts';
import { walletAddress } from '../../protocol/vm/templates.ts';
import { parsePhrase } from '../typed/phrase.ts';

const HARDENED = 2 ** 31;
export const SEED_BYTES = 32;

/** Where Smapp, smapp-lite, smcli and Ledger all put a wallet's keys. */
export const standardPath = (index: number): string => `m/44'/540'/0'/0'/${index}'`;

/** Takes a path whose steps are all hardened, and gives the ed25519 seed there. */
export function deriveSeed(masterSeed: Uint8Array, path: string): Uint8Array {
  let node = hmac(sha512, utf8('ed25519 seed'), masterSeed);
  for (const step of path.split('/').slice(1)) {
    const index = uintBE(HARDENED + parseInt(step, 10), 4);
    node = hmac(
      sha512,
      node.subarray(SEED_BYTES),
      concatBytes(Uint8Array.of(0), node.subarray(0, SEED_BYTES), index),
    );
  }
  return node.slice(0, SEED_BYTES);
}

export const publicKeyOf = (seed: Uint8Array): NodeId => toHex(referenceCurve.publicKey(seed));

export function firstAddressOf(typedPhrase: string, hrp: string): string {
  const seed = deriveSeed(mnemonicToSeedSync(parsePhrase(typedPhrase)), standardPath(0));
  return formatAddress(walletAddress(publicKeyOf(seed)), hrp);
}
