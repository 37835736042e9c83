/**
 * Transactions that travel by file, as in smapp-lite: `0x`, then the body and the signatures so far, in hex.
 * A file names no network and, unless it spawns its own account, no keys. Every signature is checked on reading.
 */
import { formatAddress } from '../../protocol/codec/address.ts';
import { concatBytes, equalBytes, fromHex, MAX_U64, toHex, utf8 } from '../../protocol/codec/bytes.ts';
import { encode, u8 } from '../../protocol/codec/scale.ts';
import { hashId32 } from '../../protocol/crypto/hash.ts';
import { referenceCurve } from '../../protocol/crypto/reference-curve.ts';
import { createVerifier, SIGNATURE_BYTES, type Signer } from '../../protocol/crypto/signing.ts';
import { demand } from '../../protocol/errors.ts';
import type { Address, NodeId, TxId } from '../../protocol/ids.ts';
import {
  assembleTx,
  type Call,
  decodeBody,
  feeOf,
  MAX_TX_BYTES,
  previewTx,
  type TxBody,
  type TxDraft,
  unsignedTx,
} from '../../protocol/vm/index.ts';
import {
  type AccountSpec,
  keysOf,
  principalOf,
  signaturesRequired,
  type SignerSpec,
} from '../../protocol/vm/templates.ts';
import { encodeBody } from '../../protocol/vm/transaction.ts';
import { textOfFile } from '../files/fields.ts';
import { type ShownSpec, showSpec } from '../keys/specs.ts';
import type { NetworkIdentity } from '../ports.ts';

const PART_BYTES = 1 + SIGNATURE_BYTES;
/** A spawn of ten keys with ten signatures can pass the limit of a transaction, so files get some room. */
const MAX_HEX_DIGITS = 4 * MAX_TX_BYTES;
const MAX_TX_FILES = 32;

/** A file's bytes, or its text pasted. */
export type TxFileInput = Uint8Array | string;

export interface PartialTx {
  readonly draft: TxDraft;
  readonly signatures: ReadonlyMap<NodeId, Uint8Array>;
}

export type ShownCall =
  | { readonly method: 'spawn'; readonly address: string; readonly spec: ShownSpec }
  | { readonly method: 'spend'; readonly to: string; readonly amount: bigint }
  | { readonly method: 'drain'; readonly vault: string; readonly to: string; readonly amount: bigint };

export interface ShownBody {
  readonly from: string;
  readonly nonce: bigint;
  readonly gasPrice: bigint;
  readonly call: ShownCall;
}

export interface ShownTx extends ShownBody {
  readonly fee: bigint;
}

export interface TxFile extends ShownTx {
  readonly required: number;
  readonly signedBy: readonly NodeId[];
  readonly unsignedBy: readonly NodeId[];
  /** Null until enough keys have signed, since the id covers the signatures. */
  readonly id: TxId | null;
  readonly fileName: string;
  readonly text: string;
}

function showCall(call: Call, hrp: string): ShownCall {
  if (call.method === 'spawn') {
    return {
      method: 'spawn',
      address: formatAddress(principalOf(call.spec), hrp),
      spec: showSpec(call.spec, hrp),
    };
  }
  const transfer = { to: formatAddress(call.destination, hrp), amount: call.amount };
  if (call.method === 'spend') return { method: 'spend', ...transfer };
  return { method: 'drain', vault: formatAddress(call.vault, hrp), ...transfer };
}

export function showBody({ principal, nonce, gasPrice, call }: TxBody, hrp: string): ShownBody {
  return { from: formatAddress(principal, hrp), nonce, gasPrice, call: showCall(call, hrp) };
}

/** Refuses the fees that genvm would let wrap round, and the price that it never runs. */
export function exactFee(draft: TxDraft): bigint {
  const header = previewTx(draft);
  demand(draft.gasPrice > 0n, 'send.gas-price', 'the gas price must be at least 1 smidge');
  demand(
    header.maxGas * draft.gasPrice <= MAX_U64,
    'send.gas-price',
    'the gas price is too high for any balance',
  );
  return feeOf(header);
}

function showDraft(draft: TxDraft, hrp: string): ShownTx {
  return { ...showBody({ ...draft, principal: principalOf(draft.from) }, hrp), fee: exactFee(draft) };
}

export function bytesOfTxFile(file: TxFileInput): Uint8Array {
  const digits = textOfFile(typeof file === 'string' ? utf8(file) : file)
    .replace(/[\s\p{Cf}]/gu, '')
    .replace(/^0x/i, '');
  demand(digits !== '', 'txfile.empty', 'the transaction file is empty');
  demand(digits.length <= MAX_HEX_DIGITS, 'txfile.size', 'the file is too long for a transaction');
  demand(
    /^[\da-f]+$/i.test(digits),
    'txfile.syntax',
    'a transaction file holds 0x and hex digits, and nothing else',
  );
  demand(
    digits.length % 2 === 0,
    'txfile.cut',
    'the file has an odd number of hex digits: it looks cut short',
  );
  return fromHex(digits);
}

/** Merges files of one transaction. `specAt` gives the accounts that are known here. */
export function readTxFiles(
  files: readonly TxFileInput[],
  network: NetworkIdentity,
  specAt: (address: Address) => AccountSpec | null,
): PartialTx {
  demand(
    files.length > 0 && files.length <= MAX_TX_FILES,
    'txfile.count',
    `give from 1 to ${MAX_TX_FILES} files`,
  );
  const contents = files.map(bytesOfTxFile);
  const body = decodeBody(contents[0]);
  const { principal, nonce, gasPrice, call } = body;
  const from =
    call.method === 'spawn' && principalOf(call.spec) === principal ? call.spec : specAt(principal);
  demand(
    from && from.template !== 'vault',
    'txfile.account',
    `the keys of ${formatAddress(principal, network.hrp)} are not known here; add that account to the wallet`,
  );
  const unsigned = encodeBody(body);
  const verifier = createVerifier(referenceCurve, network.genesisId);
  const signatures = new Map<NodeId, Uint8Array>();
  for (const [index, bytes] of contents.entries()) {
    const place = files.length > 1 ? `file ${index + 1}` : 'the file';
    demand(
      equalBytes(bytes.subarray(0, unsigned.length), unsigned),
      'txfile.differs',
      `${place} holds another transaction`,
    );
    for (const [key, signature] of splitSignatures(from, bytes.subarray(unsigned.length), place)) {
      demand(
        verifier.verify('transaction', key, unsigned, signature),
        'txfile.signature',
        `the signature of key ${key} in ${place} is for another network, or the file was changed`,
      );
      signatures.set(key, signature);
    }
  }
  return { draft: { from, nonce, gasPrice, call }, signatures };
}

function splitSignatures(from: SignerSpec, tail: Uint8Array, place: string): [NodeId, Uint8Array][] {
  const partBytes = from.template === 'wallet' ? SIGNATURE_BYTES : PART_BYTES;
  const count = tail.length / partBytes;
  demand(
    Number.isInteger(count) && count <= keysOf(from).length,
    'txfile.cut',
    `the signatures in ${place} are cut short or do not fit the account`,
  );
  return Array.from({ length: count }, (_, index) => {
    const part = tail.subarray(index * partBytes, (index + 1) * partBytes);
    const key = from.template === 'wallet' ? from.publicKey : from.publicKeys[part[0] / 4];
    demand(key, 'txfile.signer', `${place} has a signature from a key that the account lacks`);
    return [key, part.slice(-SIGNATURE_BYTES)];
  });
}

export function missingSignatures({ draft, signatures }: PartialTx): number {
  const signed = keysOf(draft.from).filter((key) => signatures.has(key));
  return Math.max(0, signaturesRequired(draft.from) - signed.length);
}

/** Signs with as many of the signers as are still needed. */
export function addSignatures({ draft, signatures }: PartialTx, signers: readonly Signer[]): PartialTx {
  const signed = { draft, signatures: new Map(signatures) };
  for (const signer of signers) {
    if (missingSignatures(signed) === 0) break;
    signed.signatures.set(signer.id, signer.sign('transaction', unsignedTx(draft)));
  }
  return signed;
}

export function writeTxFile(tx: PartialTx, hrp: string): TxFile {
  const { draft, signatures } = tx;
  const keys = keysOf(draft.from);
  const unsigned = unsignedTx(draft);
  const complete = missingSignatures(tx) === 0 ? assembleTx(draft, signatures) : null;
  const parts = keys.flatMap((key, index) => {
    const signature = signatures.get(key);
    return signature ? [encode(u8, index), signature] : [];
  });
  const bytes = complete?.raw ?? concatBytes(unsigned, ...parts);
  return {
    ...showDraft(draft, hrp),
    required: signaturesRequired(draft.from),
    signedBy: keys.filter((key) => signatures.has(key)),
    unsignedBy: keys.filter((key) => !signatures.has(key)),
    id: complete?.id ?? null,
    fileName: `tx-${signatures.size > 0 ? 'signed' : 'unsigned'}-${hashId32(bytes).slice(0, 6)}.hex`,
    text: `0x${toHex(bytes)}`,
  };
}

/** What a file says, for an account whose keys are not known: no fee can be told and no signature checked. */
export function peekTxFile(file: TxFileInput, hrp: string): ShownBody {
  return showBody(decodeBody(bytesOfTxFile(file)), hrp);
}

/** With no wallet, only an account's own spawn tells its keys. */
export function inspectAlone(files: readonly TxFileInput[], network: NetworkIdentity): TxFile {
  return writeTxFile(
    readTxFiles(files, network, () => null),
    network.hrp,
  );
}
