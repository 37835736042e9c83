/** One handle's access to one kind of object: its own references, and reads of the whole store. */
import { invariant } from '../../protocol/errors.ts';
import type { Identified, IndexKey, Shelf } from './shelf.ts';

/** Every method throws once the handle is disposed of or spent. Returned sets are views, not copies. */
export interface Holding<Item extends Identified, Index extends string> {
  /** Inserts the objects and takes references to them. An object already there is not overwritten. */
  store(items: Iterable<Item>): void;
  /** Takes references, and returns those of the ids that are in the store. */
  claim(ids: Iterable<Item['id']>): Set<Item['id']>;
  /** Releases references, and ignores ids that this handle does not own. */
  drop(ids: Iterable<Item['id']>): void;
  /** The ids that this handle owns. */
  refs(): ReadonlySet<Item['id']>;
  /** Sees the whole store, whoever owns the object. So do the reads below. */
  get(id: Item['id']): Item | undefined;
  has(id: Item['id']): boolean;
  idsBy(index: Index, key: IndexKey): ReadonlySet<Item['id']>;
  /** The number of handles that own the object. */
  owners(id: Item['id']): number;
  /** The number of objects of this kind in the store. */
  count(): number;
}

export class References<Item extends Identified, Index extends string> implements Holding<Item, Index> {
  private readonly owned = new Set<Item['id']>();
  private closed = false;

  constructor(private readonly shared: Shelf<Item, Index>) {}

  store(items: Iterable<Item>): void {
    const shelf = this.shelf();
    for (const item of items) {
      if (this.owned.has(item.id)) continue;
      shelf.acquire(item);
      this.owned.add(item.id);
    }
  }

  claim(ids: Iterable<Item['id']>): Set<Item['id']> {
    const shelf = this.shelf();
    const found = [...ids].flatMap((id) => shelf.get(id) ?? []);
    this.store(found);
    return new Set(found.map(({ id }) => id));
  }

  drop(ids: Iterable<Item['id']>): void {
    const shelf = this.shelf();
    for (const id of ids) if (this.owned.delete(id)) shelf.release(id);
  }

  refs(): ReadonlySet<Item['id']> {
    this.shelf();
    return this.owned;
  }

  get(id: Item['id']): Item | undefined {
    return this.shelf().get(id);
  }

  has(id: Item['id']): boolean {
    return this.get(id) !== undefined;
  }

  idsBy(index: Index, key: IndexKey): ReadonlySet<Item['id']> {
    return this.shelf().idsBy(index, key);
  }

  owners(id: Item['id']): number {
    return this.shelf().owners(id);
  }

  count(): number {
    return this.shelf().size;
  }

  close(): void {
    if (!this.closed) this.drop(this.owned);
    this.closed = true;
  }

  private shelf(): Shelf<Item, Index> {
    invariant(!this.closed, 'a store handle is not used after it is disposed of or spent');
    return this.shared;
  }
}
