/** The page's side of the sandbox. It resumes a stored sandbox as soon as it is made. */
import { proxy } from 'comlink';
import NodeWorker from '../../../workers/node.ts?worker';
import type { ChainReader } from './chain-tables.ts';
import type { SandboxService } from './sandbox-service.ts';
import { type SandboxView, UNKNOWN_SANDBOX } from './sandbox-view.ts';
import { linkWorker, problemOf, type WorkerLink } from './worker-link.ts';

export type SandboxControls = Pick<
  SandboxService,
  'start' | 'pause' | 'resume' | 'resize' | 'preferLabels' | 'erase'
>;

export class SandboxClient {
  private link: WorkerLink<SandboxService> | null = null;

  readonly reader: ChainReader = {
    summary: () => this.service().summary(),
    rows: (table, query) => this.service().rows(table, query),
    export: () => this.service().export(),
  };

  constructor(private readonly onView: (view: SandboxView) => void) {
    this.service();
  }

  /** After a crash, the first use starts a new worker. */
  get controls(): SandboxControls {
    return this.service();
  }

  private service(): SandboxService {
    if (this.link) return this.link.remote;
    const link = linkWorker<SandboxService>(new NodeWorker({ name: 'sandbox' }), (error) => {
      this.link = null;
      this.onView({ ...UNKNOWN_SANDBOX, phase: 'failed', problem: problemOf(error) });
    });
    const show = (view: SandboxView): void => {
      if (this.link === link) this.onView(view);
    };
    // A failure to watch is a crash, which is reported above.
    link.remote.watch(proxy(show)).catch(() => undefined);
    this.link = link;
    return link.remote;
  }
}
