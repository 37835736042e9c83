/** The shared side of the store for one kind of object: each object once, its owner count, and the indexes. */
import { invariant } from '../../protocol/errors.ts';

export interface Identified {
  readonly id: string;
}

export type IndexKey = string | number;

/** For each index, the keys under which an object is listed. They must not change while it is stored. */
export type Indexers<Item, Index extends string> = Readonly<
  Record<Index, (item: Item) => readonly IndexKey[]>
>;

const NOTHING: ReadonlySet<never> = new Set();

class Listing<Item extends Identified> {
  readonly ids = new Map<IndexKey, Set<Item['id']>>();

  constructor(private readonly keysOf: (item: Item) => readonly IndexKey[]) {}

  add(item: Item): void {
    for (const key of this.keysOf(item))
      this.ids.set(key, (this.ids.get(key) ?? new Set<Item['id']>()).add(item.id));
  }

  remove(item: Item): void {
    for (const key of this.keysOf(item)) {
      const ids = this.ids.get(key);
      ids?.delete(item.id);
      if (ids?.size === 0) this.ids.delete(key);
    }
  }
}

export class Shelf<Item extends Identified, Index extends string> {
  private readonly slots = new Map<Item['id'], { readonly item: Item; owners: number }>();
  private readonly listings = new Map<string, Listing<Item>>();

  constructor(indexers: Indexers<Item, Index>) {
    for (const index in indexers) this.listings.set(index, new Listing(indexers[index]));
  }

  get size(): number {
    return this.slots.size;
  }

  get(id: Item['id']): Item | undefined {
    return this.slots.get(id)?.item;
  }

  owners(id: Item['id']): number {
    return this.slots.get(id)?.owners ?? 0;
  }

  idsBy(index: Index, key: IndexKey): ReadonlySet<Item['id']> {
    return this.listings.get(index)?.ids.get(key) ?? NOTHING;
  }

  /** Adds an owner, and the object too unless one with its id is there. */
  acquire(item: Item): void {
    const slot = this.slots.get(item.id);
    if (slot) {
      slot.owners++;
      return;
    }
    this.slots.set(item.id, { item, owners: 1 });
    for (const listing of this.listings.values()) listing.add(item);
  }

  release(id: Item['id']): void {
    const slot = this.slots.get(id);
    invariant(slot, 'an owned object is on the shelf');
    if (--slot.owners > 0) return;
    this.slots.delete(id);
    for (const listing of this.listings.values()) listing.remove(slot.item);
  }
}
