/**
 * A node's one way to its store. Writes go out in order, each with what the chain's log has gained, so that nothing
 * stored is ever ahead of the chain that it rests on. After one write fails, none is tried again.
 */
import { MeshlightError } from '../../protocol/errors.ts';
import type { ChainLog } from '../live/chain-log.ts';
import type { ScanOptions, Store, StoreEntry, StoreWrite } from '../ports.ts';

export class NodeStore implements Store {
  private lastWrite: Promise<unknown> = Promise.resolve();
  private refusal: MeshlightError | null = null;

  constructor(
    private readonly store: Store,
    private readonly log: ChainLog,
    private readonly onFailure: (error: MeshlightError) => void,
  ) {}

  get(key: string): Promise<Uint8Array | undefined> {
    return this.store.get(key);
  }

  scan(prefix: string, options?: ScanOptions): Promise<StoreEntry[]> {
    return this.store.scan(prefix, options);
  }

  write(batch: readonly StoreWrite[]): Promise<void> {
    return this.inTurn(async () => {
      const writes = [...this.log.takeWrites(), ...batch];
      if (writes.length > 0) await this.store.write(writes);
    });
  }

  clear(prefix: string): Promise<void> {
    return this.inTurn(() => this.store.clear(prefix));
  }

  /** Stores the log. A failure goes to `onFailure` alone. */
  flush(): Promise<void> {
    return this.write([]).catch(() => undefined);
  }

  /** Once it resolves, another node may open the store. */
  async close(): Promise<void> {
    void this.flush();
    this.lastWrite = this.lastWrite.then(() => {
      this.refusal ??= new MeshlightError('node.stopped', 'the node has stopped');
    });
    await this.lastWrite;
  }

  private inTurn(job: () => Promise<void>): Promise<void> {
    const result = this.lastWrite.then(async () => {
      if (this.refusal) throw this.refusal;
      try {
        await job();
      } catch (error) {
        const cause = error instanceof Error ? error.message : String(error);
        this.refusal = new MeshlightError(
          'store.write',
          `the node stopped, as it could not store its data: ${cause}`,
        );
        this.onFailure(this.refusal);
        throw this.refusal;
      }
    });
    this.lastWrite = result.catch(() => undefined);
    return result;
  }
}
