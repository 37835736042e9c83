/** The page's side of the shelf of verified chains. */
import { proxy } from 'comlink';
import NodeWorker from '../../../workers/node.ts?worker';
import type { ShelfEntry } from '../../node/index.ts';
import type { ChainReader } from './chain-tables.ts';
import type { ShelfService, VerifyUpdate } from './shelf-service.ts';
import { linkWorker, type WorkerLink } from './worker-link.ts';

export interface VerifyJob {
  /** Fails with the code `worker.stopped` once cancelled. */
  readonly done: Promise<ShelfEntry>;
  cancel(): void;
}

export class ShelfClient {
  private readonly otherTabs = new BroadcastChannel('meshlight/shelf');
  private link: WorkerLink<ShelfService> | null = null;

  constructor(onChangeElsewhere: () => void) {
    this.otherTabs.addEventListener('message', onChangeElsewhere);
  }

  list(): Promise<ShelfEntry[]> {
    return this.service().list();
  }

  /**
   * Runs in a worker of its own. Stored chains stay quick to browse meanwhile, cancelling takes effect at
   * once, and the job's memory goes with it. The shelf survives that as it would a closed tab.
   */
  verify(file: Blob, name: string, onUpdate: (update: VerifyUpdate) => void): VerifyJob {
    const { remote, terminate } = linkWorker<ShelfService>(new NodeWorker({ name: 'shelf' }));
    const done = remote.verify(file, name, proxy(onUpdate)).finally(() => {
      terminate();
      this.otherTabs.postMessage(null);
    });
    return { done, cancel: terminate };
  }

  async remove(fingerprint: string): Promise<void> {
    await this.service().remove(fingerprint);
    this.otherTabs.postMessage(null);
  }

  reader(fingerprint: string): ChainReader {
    return {
      summary: () => this.service().summary(fingerprint),
      rows: (table, query) => this.service().rows(fingerprint, table, query),
      export: () => this.service().export(fingerprint),
    };
  }

  private service(): ShelfService {
    this.link ??= linkWorker<ShelfService>(new NodeWorker({ name: 'shelf' }), () => (this.link = null));
    return this.link.remote;
  }
}
