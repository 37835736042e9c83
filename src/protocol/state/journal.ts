/** The undo log of an `AccountDb`: what each changed account was before, and the revisions to go back to. */
import { invariant } from '../errors.ts';
import type { AccountKey } from './account-leaf.ts';

interface Change<Account> {
  readonly address: AccountKey;
  readonly before: Account;
}

interface Revision {
  readonly id: number;
  readonly changeCount: number;
  readonly refund: bigint;
}

export class Journal<Account> {
  refund = 0n;
  private changes: Change<Account>[] = [];
  private revisions: Revision[] = [];
  private nextId = 0;

  record(address: AccountKey, before: Account): void {
    this.changes.push({ address, before });
  }

  snapshot(): number {
    this.revisions.push({ id: this.nextId, changeCount: this.changes.length, refund: this.refund });
    return this.nextId++;
  }

  /** Forgets the revision and all since, and returns the changes to undo, newest first. */
  rewind(id: number): Change<Account>[] {
    const index = this.revisions.findLastIndex((revision) => revision.id === id);
    invariant(index >= 0, `revision ${id} is unknown, or was reverted or finalised`);
    const [{ changeCount, refund }] = this.revisions.splice(index);
    this.refund = refund;
    return this.changes.splice(changeCount).reverse();
  }

  /** Starts afresh, and returns the addresses that were changed. */
  drain(): Set<AccountKey> {
    const dirty = new Set<AccountKey>();
    for (const { address } of this.changes) dirty.add(address);
    this.changes = [];
    this.revisions = [];
    this.refund = 0n;
    return dirty;
  }
}
