/** A cursor over one account's storage in key order. It sees the storage as it was when the cursor was made. */
import { fromHex } from '../codec/bytes.ts';
import { invariant } from '../errors.ts';
import type { TrieEntry } from './trie-walk.ts';

export class DataIterator {
  private current: TrieEntry | null = null;

  constructor(private readonly entries: Iterator<TrieEntry>) {}

  /** False at the end. Throws `MissingNodeError` rather than end early. */
  next(): boolean {
    const step = this.entries.next();
    this.current = step.done ? null : step.value;
    return this.current !== null;
  }

  getKey(): Uint8Array {
    return fromHex(this.entry().key);
  }

  getValue(): Uint8Array {
    return this.entry().value;
  }

  private entry(): TrieEntry {
    invariant(this.current, 'a cursor is read only after `next` returned true');
    return this.current;
  }
}
