/** The `Store` port on LevelDB. The database's own lock, which dies with its process, keeps a second one out. */
import { ClassicLevel } from 'classic-level';
import type { ScanOptions, Store, StoreEntry, StoreWrite } from '../../node/ports.ts';
import { MeshlightError } from '../../protocol/errors.ts';

/** Sorts after every ASCII key. */
const PAST_ASCII = '\x80';

export class LevelStore implements Store {
  private constructor(private readonly db: ClassicLevel<string, Uint8Array>) {}

  static async open(path: string): Promise<LevelStore> {
    // Hashes and signatures do not compress.
    const db = new ClassicLevel<string, Uint8Array>(path, { valueEncoding: 'view', compression: false });
    try {
      await db.open();
    } catch (error) {
      const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      if (cause.code !== 'LEVEL_LOCKED')
        throw new MeshlightError('store.damaged', `cannot open the database ${path}: ${cause.message}`);
      throw new MeshlightError(
        'store.locked',
        `another peer is using ${path}; stop it, or choose another data folder`,
      );
    }
    return new LevelStore(db);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const value = await this.db.get(key);
    return value && plain(value);
  }

  async scan(prefix: string, { after, limit, reverse = false }: ScanOptions = {}): Promise<StoreEntry[]> {
    const end = prefix + PAST_ASCII;
    const from = !reverse && after !== undefined && after >= prefix ? { gt: after } : { gte: prefix };
    const lt = reverse && after !== undefined && after < end ? after : end;
    const entries = await this.db.iterator({ ...from, lt, limit, reverse }).all();
    return entries.map(([key, value]) => [key, plain(value)]);
  }

  write(batch: readonly StoreWrite[]): Promise<void> {
    const operations = batch.map(([key, value]) =>
      value === null ? ({ type: 'del', key } as const) : ({ type: 'put', key, value } as const),
    );
    return this.db.batch(operations, { sync: true });
  }

  clear(prefix: string): Promise<void> {
    return this.db.clear({ gte: prefix, lt: prefix + PAST_ASCII });
  }

  close(): Promise<void> {
    return this.db.close();
  }
}

/** The database gives `Buffer`s, whose `slice` shares memory where the core expects a copy. */
function plain({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}
