/** The `Store` port on IndexedDB: one table of bytes under string keys. The database's version is the format's. */
import { type DBSchema, type IDBPDatabase, openDB } from 'idb';
import type { ScanOptions, Store, StoreEntry, StoreWrite } from '../../node/ports.ts';
import { namingStorageErrors } from './storage-errors.ts';

const FORMAT_VERSION = 1;
const TABLE = 'entries';
const ABOVE_ASCII = '\uffff';
const DURABLE = { durability: 'strict' } as const;

interface Schema extends DBSchema {
  [TABLE]: { key: string; value: Uint8Array };
}

/** Null when no key can match. */
function rangeOf(prefix: string, { after, reverse = false }: ScanOptions): IDBKeyRange | null {
  const end = prefix + ABOVE_ASCII;
  const startsInside = after !== undefined && !reverse && after >= prefix;
  const lower = startsInside ? after : prefix;
  const upper = after !== undefined && reverse && after < end ? after : end;
  return lower < upper ? IDBKeyRange.bound(lower, upper, startsInside, true) : null;
}

/** Storing a view would store the whole buffer behind it. */
function trimmed(bytes: Uint8Array): Uint8Array {
  return bytes.byteLength === bytes.buffer.byteLength ? bytes : bytes.slice();
}

export class DatabaseStore implements Store {
  private constructor(private readonly database: IDBPDatabase<Schema>) {}

  static open(name: string): Promise<DatabaseStore> {
    return namingStorageErrors(async () => {
      const database: IDBPDatabase<Schema> = await openDB<Schema>(name, FORMAT_VERSION, {
        upgrade: (created) => void created.createObjectStore(TABLE),
        // Holding on would leave a newer version in another tab waiting for ever.
        blocking: () => database.close(),
      });
      return new DatabaseStore(database);
    });
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return namingStorageErrors(() => this.database.get(TABLE, key));
  }

  async scan(prefix: string, options: ScanOptions = {}): Promise<StoreEntry[]> {
    const range = rangeOf(prefix, options);
    const { limit = Infinity, reverse = false } = options;
    if (range === null || limit <= 0) return [];
    return namingStorageErrors(() => (reverse ? this.backwards(range, limit) : this.forwards(range, limit)));
  }

  write(batch: readonly StoreWrite[]): Promise<void> {
    return namingStorageErrors(async () => {
      const writes = batch.map(([key, value]): StoreWrite => [key, value && trimmed(value)]);
      const { store, done } = this.database.transaction(TABLE, 'readwrite', DURABLE);
      const requests = writes.map(([key, value]) =>
        value === null ? store.delete(key) : store.put(value, key),
      );
      await Promise.all([...requests, done]);
    });
  }

  clear(prefix: string): Promise<void> {
    return namingStorageErrors(async () => {
      const { store, done } = this.database.transaction(TABLE, 'readwrite', DURABLE);
      await Promise.all([store.delete(IDBKeyRange.bound(prefix, prefix + ABOVE_ASCII)), done]);
    });
  }

  private async forwards(range: IDBKeyRange, limit: number): Promise<StoreEntry[]> {
    const { store } = this.database.transaction(TABLE);
    const count = Number.isFinite(limit) ? limit : undefined;
    const [keys, values] = await Promise.all([store.getAllKeys(range, count), store.getAll(range, count)]);
    return keys.map((key, index) => [key, values[index]]);
  }

  private async backwards(range: IDBKeyRange, limit: number): Promise<StoreEntry[]> {
    const entries: StoreEntry[] = [];
    let cursor = await this.database.transaction(TABLE).store.openCursor(range, 'prev');
    while (cursor !== null && entries.push([cursor.key, cursor.value]) < limit) {
      cursor = await cursor.continue();
    }
    return entries;
  }
}
