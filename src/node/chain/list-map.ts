/** Lists by key that only grow. */
export class ListMap<Key, Item> {
  private readonly lists = new Map<Key, Item[]>();

  add(key: Key, item: Item): void {
    const list = this.lists.get(key);
    if (list) list.push(item);
    else this.lists.set(key, [item]);
  }

  /** A view, not a copy. */
  get(key: Key): readonly Item[] {
    return this.lists.get(key) ?? [];
  }

  keys(): Key[] {
    return [...this.lists.keys()];
  }
}
