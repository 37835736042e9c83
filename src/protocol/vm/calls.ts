/**
 * What each method does once its fee is paid. A call that fails changes nothing and returns Go's wording of why,
 * since results are served to other programs; one that succeeds returns the empty string.
 */
import { formatAddress } from '../codec/address.ts';
import type { Address } from '../ids.ts';
import type { Ledger } from './ledger.ts';
import { type AccountSpec, lockedAt, principalOf, TEMPLATES } from './templates.ts';
import type { Call, TxBody } from './transaction.ts';

export interface CallContext {
  readonly ledger: Ledger;
  readonly layer: number;
  readonly hrp: string;
}

const SUCCESS = '';

function spawn(ledger: Ledger, spec: AccountSpec): string {
  const address = principalOf(spec);
  if (ledger.spec(address)) return 'account already spawned';
  ledger.spawn(address, spec);
  return SUCCESS;
}

function transfer(ledger: Ledger, from: Address, to: Address, amount: bigint): string {
  if (amount > ledger.balance(from)) return 'no balance';
  // The state hash lists a drain's destination before its vault. Wrapping lets a transfer to oneself cancel out.
  ledger.adjustBalance(to, amount);
  ledger.adjustBalance(from, -amount);
  return SUCCESS;
}

function drain(
  { ledger, layer, hrp }: CallContext,
  principal: Address,
  call: Call & { method: 'drain' },
): string {
  const vault = ledger.spec(call.vault);
  if (!vault) return 'account is not spawned';
  if (vault.template !== 'vault') {
    const [wanted, found] = [TEMPLATES.vault, TEMPLATES[vault.template]].map((at) => formatAddress(at, hrp));
    return `relay template mismatch: ${wanted} != ${found}`;
  }
  if (vault.owner !== principal) return 'vault: not an owner';
  const available = ledger.balance(call.vault) - lockedAt(vault, layer);
  if (available < 0n) return 'vault: account is misconfigured';
  if (call.amount > available) return 'vault: amount not available';
  return transfer(ledger, call.vault, call.destination, call.amount);
}

export function runCall(context: CallContext, { principal, call }: TxBody): string {
  switch (call.method) {
    case 'spawn':
      return spawn(context.ledger, call.spec);
    case 'spend':
      return transfer(context.ledger, principal, call.destination, call.amount);
    case 'drain':
      return drain(context, principal, call);
  }
}
