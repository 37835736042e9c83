/** Runs a network's node for the tab that leads: the worker, and the WebRTC connections that it needs on the page. */
import { proxy, transfer } from 'comlink';
import NetworkWorker from '../../../../workers/network.ts?worker';
import { linkWorker, problemOf, type WorkerLink } from '../worker-link.ts';
import { hostRtc } from './rtc/page-host.ts';
import type { NetworkService } from './service.ts';
import { type NetworkView, OPENING_NETWORK } from './view.ts';

export class Runner {
  private readonly rtc = hostRtc();
  private readonly link: WorkerLink<NetworkService>;
  private isOver = false;

  constructor(fingerprint: string, onView: (view: NetworkView) => void) {
    const fail = (error: unknown): void => {
      if (this.isOver) return;
      this.end();
      onView({ ...OPENING_NETWORK, problem: problemOf(error) });
    };
    const show = (view: NetworkView): void => {
      if (this.isOver) return;
      if (view.problem) this.end();
      onView(view);
    };
    const { workerPort } = this.rtc;
    this.link = linkWorker<NetworkService>(new NetworkWorker({ name: 'network' }), fail);
    this.link.remote.open(fingerprint, transfer(workerPort, [workerPort]), proxy(show)).catch(fail);
  }

  call(method: string, args: unknown[]): Promise<unknown> {
    return Reflect.get(this.link.remote, method)(...args);
  }

  /** As abrupt as closing the tab, which the node's storage is made to survive. */
  end(): void {
    this.isOver = true;
    this.link.terminate();
    this.rtc.close();
  }
}
