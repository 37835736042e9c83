/** Builds and signs transactions for every template and method. */
import { concatBytes, MAX_U64 } from '../codec/bytes.ts';
import { encode, u8 } from '../codec/scale.ts';
import type { Signer } from '../crypto/signing.ts';
import { demand } from '../errors.ts';
import type { NodeId } from '../ids.ts';
import { signaturesLength } from './signatures.ts';
import { keysOf, principalOf, signaturesRequired, type SignerSpec } from './templates.ts';
import { type Call, encodeBody, parseTx, type RawTx, type TxHeader, txIdOf } from './transaction.ts';

export interface TxDraft {
  readonly from: SignerSpec;
  readonly nonce: bigint;
  readonly gasPrice: bigint;
  readonly call: Call;
}

/** The bytes that each key holder signs, in the `transaction` domain. */
export function unsignedTx({ from, nonce, gasPrice, call }: TxDraft): Uint8Array {
  const amount = call.method === 'spawn' ? 0n : call.amount;
  for (const [name, value] of Object.entries({ nonce, 'gas price': gasPrice, amount })) {
    demand(value >= 0n && value <= MAX_U64, 'tx.range', `the ${name} must be from 0 to ${MAX_U64}`);
  }
  return encodeBody({ principal: principalOf(from), nonce, gasPrice, call });
}

/** The header that the signed transaction will have, and so its fee. Refuses a draft that could never run. */
export function previewTx(draft: TxDraft): TxHeader {
  const placeholder = new Uint8Array(signaturesLength(draft.from));
  return parseTx(concatBytes(unsignedTx(draft), placeholder), () => draft.from).header;
}

/** Joins signatures gathered apart, by public key. Of more than enough, those of the first keys are used. */
export function assembleTx(draft: TxDraft, signatures: ReadonlyMap<NodeId, Uint8Array>): RawTx {
  const { from } = draft;
  previewTx(draft);
  const parts = keysOf(from).flatMap((key, index) => {
    const signature = signatures.get(key);
    if (!signature) return [];
    return from.template === 'wallet' ? signature : concatBytes(encode(u8, index), signature);
  });
  const required = signaturesRequired(from);
  demand(
    parts.length >= required,
    'tx.signers',
    `${parts.length} of the account's keys signed, where ${required} must`,
  );
  const raw = concatBytes(unsignedTx(draft), ...parts.slice(0, required));
  return { id: txIdOf(raw), raw };
}

export function signTx(draft: TxDraft, signers: readonly Signer[]): RawTx {
  const unsigned = unsignedTx(draft);
  return assembleTx(
    draft,
    new Map(signers.map((signer) => [signer.id, signer.sign('transaction', unsigned)])),
  );
}
