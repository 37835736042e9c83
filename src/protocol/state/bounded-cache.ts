/** A cache that holds at most `capacity` entries and forgets those not used lately, half of them at a time. */
export class BoundedCache<Key, Value> {
  private recent = new Map<Key, Value>();
  private older = new Map<Key, Value>();

  constructor(private readonly capacity: number) {}

  get(key: Key): Value | undefined {
    const recent = this.recent.get(key);
    if (recent !== undefined) return recent;
    const older = this.older.get(key);
    if (older !== undefined) this.set(key, older);
    return older;
  }

  set(key: Key, value: Value): void {
    if (this.capacity < 2) return;
    if (this.recent.size >= this.capacity >> 1) [this.older, this.recent] = [this.recent, new Map()];
    this.recent.set(key, value);
  }
}
