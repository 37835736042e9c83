/**
 * Transactions on the wire (go-spacemesh genvm/vm.go). Only a spawn names its template, so parsing needs to know
 * the principal's account. Nothing here checks a signature.
 */
import { ADDRESS_BYTES } from '../codec/address.ts';
import { toHex, wrapU64 } from '../codec/bytes.ts';
import { u64, u8 } from '../codec/scale.ts';
import { ScaleReader, ScaleWriter } from '../codec/scale-io.ts';
import { hashId32 } from '../crypto/hash.ts';
import { demand, MeshlightError } from '../errors.ts';
import type { Address, TxId } from '../ids.ts';
import { gasCost } from './gas.ts';
import {
  type AccountSpec,
  addressCodec,
  checkSpawnable,
  principalOf,
  readTemplate,
  type SignerSpec,
  spawnArgumentsCodec,
  TEMPLATES,
} from './templates.ts';

export const MAX_TX_BYTES = 1024;
const VERSION = 0;
const SELECTORS = { spawn: 0, spend: 16, drain: 17 };

/** The id is trusted to be `txIdOf(raw)`. */
export interface RawTx {
  readonly id: TxId;
  readonly raw: Uint8Array;
}

export type Call =
  | { readonly method: 'spawn'; readonly spec: AccountSpec }
  | { readonly method: 'spend'; readonly destination: Address; readonly amount: bigint }
  | {
      readonly method: 'drain';
      readonly vault: Address;
      readonly destination: Address;
      readonly amount: bigint;
    };

/** All that is signed. */
export interface TxBody {
  readonly principal: Address;
  readonly nonce: bigint;
  readonly gasPrice: bigint;
  readonly call: Call;
}

export interface TxHeader extends TxBody {
  readonly isSelfSpawn: boolean;
  readonly maxGas: bigint;
  /** What the call can take from the principal, besides the fee. */
  readonly maxSpend: bigint;
}

export interface ParsedTx {
  readonly header: TxHeader;
  readonly signer: SignerSpec;
  readonly intrinsicGas: bigint;
  readonly signaturesOffset: number;
}

export function txIdOf(raw: Uint8Array): TxId {
  return hashId32(raw);
}

/** Wraps at 64 bits, as Go's does. */
export function feeOf(header: Pick<TxHeader, 'maxGas' | 'gasPrice'>): bigint {
  return wrapU64(header.maxGas * header.gasPrice);
}

/** The most that the transaction can cost its principal. Wraps like the fee. */
export function spendingOf(header: Pick<TxHeader, 'maxGas' | 'gasPrice' | 'maxSpend'>): bigint {
  return wrapU64(feeOf(header) + header.maxSpend);
}

/** The principal that the bytes name, with nothing else checked; null if they name none. */
export function claimedPrincipal(raw: Uint8Array): Address | null {
  return raw.length > ADDRESS_BYTES && raw[0] === VERSION ? toHex(raw.subarray(1, 1 + ADDRESS_BYTES)) : null;
}

export function encodeBody({ principal, nonce, gasPrice, call }: TxBody): Uint8Array {
  const writer = new ScaleWriter();
  u8.write(writer, VERSION);
  addressCodec.write(writer, principal);
  u8.write(writer, SELECTORS[call.method]);
  if (call.method === 'spawn') addressCodec.write(writer, TEMPLATES[call.spec.template]);
  u64.write(writer, nonce);
  u64.write(writer, gasPrice);
  if (call.method === 'spawn') {
    spawnArgumentsCodec(call.spec.template).write(writer, call.spec);
  } else {
    if (call.method === 'drain') addressCodec.write(writer, call.vault);
    addressCodec.write(writer, call.destination);
    u64.write(writer, call.amount);
  }
  return writer.finish();
}

function readTransfer(reader: ScaleReader, selector: number): Call {
  const vault = selector === SELECTORS.drain ? addressCodec.read(reader) : null;
  const destination = addressCodec.read(reader);
  const amount = u64.read(reader);
  return vault === null
    ? { method: 'spend', destination, amount }
    : { method: 'drain', vault, destination, amount };
}

function readBody(reader: ScaleReader): TxBody {
  const version = u8.read(reader);
  demand(version === VERSION, 'tx.version', () => `transaction version ${version} is unknown`);
  const principal = addressCodec.read(reader);
  const selector = u8.read(reader);
  demand(Object.values(SELECTORS).includes(selector), 'tx.method', () => `there is no method ${selector}`);
  const template = selector === SELECTORS.spawn ? readTemplate(reader) : null;
  const nonce = u64.read(reader);
  const gasPrice = u64.read(reader);
  const call: Call = template
    ? { method: 'spawn', spec: spawnArgumentsCodec(template).read(reader) }
    : readTransfer(reader, selector);
  return { principal, nonce, gasPrice, call };
}

/** What a transaction says, for showing it. Whether its principal may say so is for `parseTx`. */
export function decodeBody(raw: Uint8Array): TxBody {
  return readBody(new ScaleReader(raw));
}

/**
 * Throws `InvalidError` for a transaction that can never run, and a plain `MeshlightError` with the code
 * `tx.not-spawned` for one that must wait for its principal.
 */
export function parseTx(raw: Uint8Array, specAt: (address: Address) => AccountSpec | null): ParsedTx {
  demand(
    raw.length <= MAX_TX_BYTES,
    'tx.size',
    () => `${raw.length} bytes where the limit is ${MAX_TX_BYTES}`,
  );
  const reader = new ScaleReader(raw);
  const { principal, nonce, gasPrice, call } = readBody(reader);
  if (call.method === 'spawn') checkSpawnable(call.spec);
  const isSelfSpawn = call.method === 'spawn' && principalOf(call.spec) === principal;
  const signer = isSelfSpawn ? call.spec : specAt(principal);
  if (!signer)
    throw new MeshlightError('tx.not-spawned', 'the sending account is not spawned', { principal });
  // Go reads a vault's transactions without nonce and price, and then drops them all for a gas price of zero.
  demand(
    signer.template !== 'vault',
    'tx.vault-principal',
    'a vault sends nothing itself; its owner drains it',
  );
  demand(
    call.method !== 'drain' || signer.template === 'vesting',
    'tx.drain-principal',
    'only a vesting account can drain a vault',
  );
  const gas = gasCost(signer, call, isSelfSpawn, raw.length);
  const maxSpend = call.method === 'spend' ? call.amount : 0n;
  return {
    header: { principal, nonce, gasPrice, call, isSelfSpawn, maxGas: gas.max, maxSpend },
    signer,
    intrinsicGas: gas.intrinsic,
    signaturesOffset: reader.offset,
  };
}
