/** The signature part of a transaction: one signature for a wallet, else a key index and signature per signer. */
import { SIGNATURE_BYTES, type Verifier } from '../crypto/signing.ts';
import type { SignerSpec } from './templates.ts';
import type { ParsedTx } from './transaction.ts';

/** An index below 64 is one compact byte, and no account has that many keys. */
const PART_BYTES = 1 + SIGNATURE_BYTES;

export function signaturesLength(signer: SignerSpec): number {
  return signer.template === 'wallet' ? SIGNATURE_BYTES : signer.required * PART_BYTES;
}

/**
 * As in Go, signatures are read right after the arguments, yet cover the transaction less their own length at its
 * end. The two agree unless bytes trail, which no rule forbids.
 */
export function hasValidSignatures(
  verifier: Verifier,
  raw: Uint8Array,
  { signer, signaturesOffset }: ParsedTx,
): boolean {
  const length = signaturesLength(signer);
  if (signaturesOffset + length > raw.length) return false;
  const signed = raw.subarray(0, raw.length - length);
  const parts = raw.subarray(signaturesOffset, signaturesOffset + length);
  if (signer.template === 'wallet') return verifier.verify('transaction', signer.publicKey, signed, parts);
  for (let offset = 0, previous = -1; offset < length; offset += PART_BYTES) {
    const index = parts[offset] / 4;
    if (!Number.isInteger(index) || index <= previous || index >= signer.publicKeys.length) return false;
    const signature = parts.subarray(offset + 1, offset + PART_BYTES);
    if (!verifier.verify('transaction', signer.publicKeys[index], signed, signature)) return false;
    previous = index;
  }
  return true;
}
