/** The worker's side of the shelf of verified chains. One tab at a time writes to it; any tab may read. */
import { ChainShelf, MeshlightError, type ShelfEntry, type VerifyProgress } from '../../node/index.ts';
import { blobOf, chunksOf } from './blobs.ts';
import {
  type ChainSummary,
  ChainTables,
  type RowPage,
  type RowQuery,
  type Rows,
  type TableName,
} from './chain-tables.ts';
import { openHost } from './host.ts';
import { withLock } from './locks.ts';
import { throttled } from './throttle.ts';

const LOCK = 'shelf';
const PROGRESS_INTERVAL_MS = 100;

/** `waiting` is for another tab to finish writing. */
export type VerifyUpdate = VerifyProgress | { readonly phase: 'waiting' };

export class ShelfService {
  private opening: Promise<ChainShelf> | null = null;
  private viewed: { readonly fingerprint: string; readonly tables: Promise<ChainTables> } | null = null;

  async verify(file: Blob, name: string, onUpdate: (update: VerifyUpdate) => void): Promise<ShelfEntry> {
    const shelf = await this.shelf();
    const options = { sizeBytes: file.size, onProgress: throttled(PROGRESS_INTERVAL_MS, onUpdate) };
    const { entry } = await withLock(
      LOCK,
      () => onUpdate({ phase: 'waiting' }),
      () => shelf.verify(chunksOf(file), name, options),
    );
    return entry;
  }

  /** The page lists again after every change to the shelf, so this also forgets the chain in view. */
  async list(): Promise<ShelfEntry[]> {
    this.viewed = null;
    return (await this.shelf()).list();
  }

  async remove(fingerprint: string): Promise<void> {
    const shelf = await this.shelf();
    await withLock(LOCK, refuseWhileBusy, () => shelf.remove(fingerprint));
  }

  async summary(fingerprint: string): Promise<ChainSummary> {
    return (await this.tables(fingerprint)).summary;
  }

  async rows<Table extends TableName>(
    fingerprint: string,
    table: Table,
    query: RowQuery,
  ): Promise<RowPage<Rows[Table]>> {
    return (await this.tables(fingerprint)).rows(table, query);
  }

  async export(fingerprint: string): Promise<Blob> {
    const shelf = await this.shelf();
    return withLock(LOCK, refuseWhileBusy, () => blobOf(shelf.export(fingerprint)));
  }

  private shelf(): Promise<ChainShelf> {
    return (this.opening ??= openHost().then((host) => new ChainShelf(host)));
  }

  private tables(fingerprint: string): Promise<ChainTables> {
    if (this.viewed?.fingerprint !== fingerprint)
      this.viewed = { fingerprint, tables: this.load(fingerprint) };
    return this.viewed.tables;
  }

  private async load(fingerprint: string): Promise<ChainTables> {
    const chain = await (await this.shelf()).load(fingerprint);
    if (!chain) throw new MeshlightError('shelf.absent', 'This chain is no longer stored in this browser.');
    return new ChainTables(chain.report);
  }
}

function refuseWhileBusy(): never {
  throw new MeshlightError(
    'shelf.busy',
    'An archive is being verified, here or in another tab. Try again once it is done.',
  );
}
