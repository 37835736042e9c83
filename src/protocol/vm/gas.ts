/** Gas. A transaction's cost follows from its shape alone, and all of it is charged whether it succeeds or fails. */
import { keysOf, signaturesRequired, type SignerSpec } from './templates.ts';
import type { Call } from './transaction.ts';

const PER_TX = 20_000;
const PER_SIGNATURE = 3000;
const PER_SPAWN = 30_000;
const PER_ACCOUNT_ACCESS = 2500;

/** Per word of 8 bytes. */
const DATA = 128;
const LOAD = 182;
const UPDATE = 725;
const STORE = 5000;

const HEADER_BYTES = 36;
const KEY_BYTES = 32;
const BALANCE_BYTES = 8;
const VAULT_BYTES = HEADER_BYTES + 56;

const words = (bytes: number): number => Math.ceil(bytes / 8);
const accountWords = (spec: SignerSpec): number => words(HEADER_BYTES + KEY_BYTES * keysOf(spec).length);

const SPEND = PER_ACCOUNT_ACCESS + LOAD * words(BALANCE_BYTES) + UPDATE * (words(HEADER_BYTES) + 1);
const DRAIN = PER_ACCOUNT_ACCESS + LOAD * words(VAULT_BYTES) + UPDATE * (words(HEADER_BYTES) + 2);

function executionGas(call: Call): number {
  if (call.method !== 'spawn') return call.method === 'spend' ? SPEND : DRAIN;
  return call.spec.template === 'vault' ? 0 : STORE * accountWords(call.spec);
}

export interface GasCost {
  /** The principal must hold this many smidge, whatever the gas price, or the transaction is ineffective. */
  readonly intrinsic: bigint;
  readonly max: bigint;
}

export function gasCost(signer: SignerSpec, call: Call, isSelfSpawn: boolean, sizeBytes: number): GasCost {
  const spawn = call.method === 'spawn' ? PER_SPAWN : 0;
  const intrinsic = PER_TX + PER_SIGNATURE * signaturesRequired(signer) + spawn + DATA * words(sizeBytes);
  const load = isSelfSpawn ? 0 : PER_ACCOUNT_ACCESS + LOAD * accountWords(signer);
  return { intrinsic: BigInt(intrinsic), max: BigInt(intrinsic + load + executionGas(call)) };
}
