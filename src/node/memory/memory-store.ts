import { compareIds } from '../../protocol/ids.ts';
import type { ScanOptions, Store, StoreEntry, StoreWrite } from '../ports.ts';

export class MemoryStore implements Store {
  private readonly values = new Map<string, Uint8Array>();

  async get(key: string): Promise<Uint8Array | undefined> {
    return this.values.get(key)?.slice();
  }

  async scan(prefix: string, { after, limit, reverse = false }: ScanOptions = {}): Promise<StoreEntry[]> {
    const direction = reverse ? -1 : 1;
    return [...this.values]
      .filter(
        ([key]) => key.startsWith(prefix) && (after === undefined || compareIds(key, after) === direction),
      )
      .sort(([a], [b]) => direction * compareIds(a, b))
      .slice(0, limit)
      .map(([key, value]) => [key, value.slice()]);
  }

  async write(batch: readonly StoreWrite[]): Promise<void> {
    for (const [key, value] of batch) {
      if (value) this.values.set(key, new Uint8Array(value));
      else this.values.delete(key);
    }
  }

  async clear(prefix: string): Promise<void> {
    for (const key of this.values.keys()) if (key.startsWith(prefix)) this.values.delete(key);
  }
}
