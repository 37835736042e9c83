/**
 * Runs one layer's transactions in order (go-spacemesh genvm/vm.go). An ineffective transaction leaves no trace and
 * may run later. A failed one pays its fee and uses its nonce.
 */
import { MeshlightError } from '../errors.ts';
import type { TxId } from '../ids.ts';
import { type CallContext, runCall } from './calls.ts';
import { feeOf, type ParsedTx, parseTx, type RawTx, type TxHeader } from './transaction.ts';

export interface TxResult {
  readonly id: TxId;
  readonly ok: boolean;
  readonly gas: bigint;
  readonly fee: bigint;
  /** Empty on success. */
  readonly error: string;
}

export interface IneffectiveTx {
  readonly id: TxId;
  /** The code of the rule that it broke, such as `tx.nonce`. */
  readonly reason: string;
}

/** A transaction that parsed and is well signed. Addresses bind keys, so its header holds in any state. */
export interface VerifiedTx {
  readonly id: TxId;
  readonly header: TxHeader;
}

export interface ExecutionContext extends CallContext {
  readonly gasLimit: bigint;
  isSigned(tx: RawTx, parsed: ParsedTx): boolean;
}

export interface Execution {
  readonly effective: VerifiedTx[];
  readonly results: TxResult[];
  readonly ineffective: IneffectiveTx[];
}

/** The header of a transaction that may run, or else the reason why not. */
function screen(context: ExecutionContext, tx: RawTx, gasLeft: bigint): TxHeader | string {
  const { ledger } = context;
  let parsed: ParsedTx;
  try {
    parsed = parseTx(tx.raw, (address) => ledger.spec(address));
  } catch (error) {
    if (error instanceof MeshlightError) return error.code;
    throw error;
  }
  const { header } = parsed;
  if (header.gasPrice === 0n) return 'tx.gas-price';
  if (ledger.balance(header.principal) < parsed.intrinsicGas) return 'tx.intrinsic-gas';
  if (header.maxGas > gasLeft) return 'tx.block-gas';
  if (!context.isSigned(tx, parsed)) return 'tx.signature';
  return header.nonce < ledger.nonce(header.principal) ? 'tx.nonce' : header;
}

function run(context: CallContext, id: TxId, header: TxHeader): TxResult {
  const { ledger } = context;
  const balance = ledger.balance(header.principal);
  const price = feeOf(header);
  const fee = price > balance ? balance : price;
  ledger.adjustBalance(header.principal, -fee);
  ledger.setNonce(header.principal, header.nonce + 1n);
  const error = price > balance ? 'out of gas' : runCall(context, header);
  return { id, ok: error === '', gas: header.maxGas, fee, error };
}

export function execute(context: ExecutionContext, txs: readonly RawTx[]): Execution {
  const execution: Execution = { effective: [], results: [], ineffective: [] };
  let gasLeft = context.gasLimit;
  for (const tx of txs) {
    const verdict = screen(context, tx, gasLeft);
    if (typeof verdict === 'string') {
      execution.ineffective.push({ id: tx.id, reason: verdict });
      continue;
    }
    gasLeft -= verdict.maxGas;
    execution.effective.push({ id: tx.id, header: verdict });
    execution.results.push(run(context, tx.id, verdict));
  }
  return execution;
}
