/**
 * Finds what became of an account's transactions, and sends those that the node lacks. A signed transaction never
 * expires, so a refusal leaves it pending: only the chain can settle it.
 */
import { MeshlightError } from '../../protocol/errors.ts';
import type { AccountSource, AccountState, TxStanding } from '../ports.ts';
import type { OutboxEntry, TxStatus } from './outbox.ts';
import { byNonceThenFee } from './planner.ts';

const PENDING_REASONS = {
  unsent: 'it is signed, and has not reached a node yet',
  'in-pool': 'it waits for a block',
  'held-back': 'the node holds it back: the balance does not cover it, or another has its nonce',
  'awaiting-spawn': 'it is sent once the account is spawned',
  queued: 'it is sent after an earlier transaction, which it would otherwise overtake',
  outbid: 'a replacement with a higher fee has its nonce; only one of them will run',
};

const FAILURES: Readonly<Record<string, string>> = {
  'no balance': 'the balance did not cover the amount',
  'out of gas': 'the balance did not cover the fee',
};

export function pending(code: keyof typeof PENDING_REASONS): TxStatus {
  return { state: 'pending', code, reason: PENDING_REASONS[code], layer: null, isFinal: false };
}

function settledStatus(
  { header, status }: OutboxEntry,
  standing: TxStanding,
  account: AccountState,
): TxStatus | null {
  const at = (layer: number): Pick<TxStatus, 'layer' | 'isFinal'> => ({
    layer,
    isFinal: layer <= (account.confirmedLayer ?? -1),
  });
  if (standing.state === 'applied') {
    const { ok, error } = standing.result;
    if (ok)
      return {
        state: 'executed',
        code: 'executed',
        reason: `it ran in layer ${standing.layer}`,
        ...at(standing.layer),
      };
    const reason = `${Object.hasOwn(FAILURES, error) ? FAILURES[error] : error}; only the fee was taken`;
    return { state: 'failed', code: 'failed', reason, ...at(standing.layer) };
  }
  if (header.nonce >= account.nonce) return null;
  return {
    state: 'superseded',
    code: 'nonce-used',
    reason: `another transaction used nonce ${header.nonce} or a later one, so this one cannot run and costs nothing`,
    ...at(status.state === 'superseded' ? (status.layer ?? account.layer) : account.layer),
  };
}

async function deliver(source: AccountSource, raw: Uint8Array): Promise<TxStatus> {
  try {
    await source.submit(raw);
  } catch (error) {
    if (!(error instanceof MeshlightError)) throw error;
    if (error.code !== 'mempool.duplicate') {
      return {
        ...pending('unsent'),
        code: 'refused',
        reason: `it was not taken, and will be sent again: ${error.message}`,
      };
    }
  }
  return pending('in-pool');
}

/** Takes the entries of one account, and returns them with their present status. */
export async function track(source: AccountSource, entries: readonly OutboxEntry[]): Promise<OutboxEntry[]> {
  // The account is read first. The other way round, one that ran between the two reads would look superseded.
  const account = await source.account(entries[0].header.principal);
  const tracked: OutboxEntry[] = [];
  let isBlocked = false;
  let lastNonce = -1n;

  async function statusOf(entry: OutboxEntry): Promise<TxStatus> {
    const standing = await source.standing(entry.id);
    const settled = settledStatus(entry, standing, account);
    if (settled) return settled;
    if (entry.header.nonce === lastNonce) return pending('outbid');
    lastNonce = entry.header.nonce;
    if (account.template === null && !entry.header.isSelfSpawn) return pending('awaiting-spawn');
    if (standing.state === 'ready') return pending('in-pool');
    if (standing.state === 'absent' && isBlocked) return pending('queued');
    const status = standing.state === 'waiting' ? pending('held-back') : await deliver(source, entry.raw);
    isBlocked ||= status.code !== 'in-pool';
    return status;
  }

  for (const entry of entries.toSorted(byNonceThenFee))
    tracked.push({ ...entry, status: await statusOf(entry) });
  return tracked;
}
