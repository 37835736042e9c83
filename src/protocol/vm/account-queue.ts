/**
 * One account's pending transactions (go-spacemesh txs/cache.go). Those that are ready form a run of rising nonces
 * that the applied balance covers in full; incoming funds are not counted on. The others wait for a change.
 */
import type { VerifiedTx } from './execution.ts';
import type { Account } from './ledger.ts';

export const MAX_READY_PER_ACCOUNT = 100;

export interface PendingTx extends VerifiedTx {
  readonly fee: bigint;
  readonly spending: bigint;
  /** Counts up with each transaction that the pool takes in. */
  readonly arrival: number;
}

export interface Projection {
  /** The nonce for the account's next transaction. */
  readonly nonce: bigint;
  /** What is left once every ready transaction has paid its fee and amount. */
  readonly balance: bigint;
}

/** The higher total fee first, then the older. */
export function byPreference(a: PendingTx, b: PendingTx): number {
  if (a.fee === b.fee) return a.arrival - b.arrival;
  return a.fee > b.fee ? -1 : 1;
}

function byNonce(a: PendingTx, b: PendingTx): number {
  if (a.header.nonce === b.header.nonce) return byPreference(a, b);
  return a.header.nonce < b.header.nonce ? -1 : 1;
}

export class AccountQueue {
  /** By nonce, and the preferred one first within a nonce. */
  readonly held: readonly PendingTx[];
  readonly ready: ReadonlySet<PendingTx>;

  constructor(
    private readonly account: Account,
    txs: readonly PendingTx[],
  ) {
    this.held = txs.toSorted(byNonce);
    const ready = new Set<PendingTx>();
    let { nonce, balance } = account;
    for (const tx of this.held) {
      if (ready.size === MAX_READY_PER_ACCOUNT) break;
      // A revert can undo a spawn, and peers cannot parse what follows it until it is applied again.
      const parses = account.template !== null || tx.header.isSelfSpawn;
      if (!parses || tx.header.nonce < nonce || tx.spending > balance) continue;
      ready.add(tx);
      nonce = tx.header.nonce + 1n;
      balance -= tx.spending;
    }
    this.ready = ready;
  }

  waiting(): PendingTx[] {
    return this.held.filter((tx) => !this.ready.has(tx));
  }

  /** The account after its ready transactions, or only those below a nonce. */
  project(belowNonce?: bigint): Projection {
    let { nonce, balance } = this.account;
    for (const { header, spending } of this.ready) {
      if (belowNonce !== undefined && header.nonce >= belowNonce) break;
      nonce = header.nonce + 1n;
      balance -= spending;
    }
    return { nonce, balance };
  }
}
