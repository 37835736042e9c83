/**
 * The page's side of a joined network, alike in every tab. The tab that holds the network's lock leads: it runs
 * the node, broadcasts its view and answers the others' calls. The others queue for the lock.
 */
import { MeshlightError } from '../../../protocol/errors.ts';
import { acquireLock, type Release } from '../locks.ts';
import { type Problem, problemOf } from '../worker-link.ts';
import { Runner } from './runner.ts';
import type { NetworkService } from './service.ts';
import { type NetworkView, OPENING_NETWORK, outdated } from './view.ts';

/** A node reports every second, unless it is stuck or the browser has frozen its tab. */
const MAX_SILENCE_MS = 10_000;

/** `restart` opens the node anew, also after a failure. */
export type NetworkControls = Omit<NetworkService, 'open'> & { restart(): Promise<void> };

/** A term is one tab's time as the leader. A call is for one term, so none is ever run twice. */
type TabMessage =
  | { readonly type: 'hello' }
  | { readonly type: 'view'; readonly term: string; readonly view: NetworkView }
  | ({ readonly type: 'call'; readonly term: string; readonly id: string } & Request)
  | { readonly type: 'result'; readonly id: string; readonly value: unknown }
  | { readonly type: 'failure'; readonly id: string; readonly problem: Problem };

interface Request {
  readonly method: string;
  readonly args: unknown[];
}

interface Waiter {
  resolve(value: unknown): void;
  reject(error: MeshlightError): void;
}

export class NetworkClient {
  readonly controls = new Proxy({} as NetworkControls, {
    get:
      (_, method: string) =>
      (...args: unknown[]) =>
        this.call({ method, args }),
  });

  private readonly otherTabs: BroadcastChannel;
  private readonly closing = new AbortController();
  private readonly waiters = new Map<string, Waiter>();
  private noteFirstTerm: () => void = () => undefined;
  private readonly firstTerm = new Promise<void>((resolve) => (this.noteFirstTerm = resolve));
  private term = '';
  private view = OPENING_NETWORK;
  private runner: Runner | null = null;
  private silence: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly fingerprint: string,
    private readonly onView: (view: NetworkView) => void,
  ) {
    const { signal } = this.closing;
    this.otherTabs = new BroadcastChannel(`meshlight/network/1/${fingerprint}`);
    this.otherTabs.addEventListener('message', ({ data }) => this.hear(data));
    const wake = (): void => void (document.hidden || this.controls.wake().catch(() => undefined));
    addEventListener('online', wake, { signal });
    document.addEventListener('visibilitychange', wake, { signal });
    void acquireLock(`network/${fingerprint}`, () => this.post({ type: 'hello' })).then((release) =>
      this.lead(release),
    );
  }

  close(): void {
    clearTimeout(this.silence);
    this.runner?.end();
    this.beginTerm('');
    this.closing.abort();
    this.otherTabs.close();
  }

  private lead(release: Release): void {
    const { signal } = this.closing;
    if (signal.aborted) return release();
    signal.addEventListener('abort', release);
    this.beginTerm(crypto.randomUUID());
    this.run();
  }

  private run(): void {
    this.runner?.end();
    this.runner = new Runner(this.fingerprint, (view) => this.show(view));
    this.show({ ...outdated(this.view), isElsewhere: false, problem: null });
  }

  private show(view: NetworkView): void {
    this.view = view;
    this.onView(view);
    if (this.runner) this.post({ type: 'view', term: this.term, view });
    clearTimeout(this.silence);
    if (view.status?.phase === 'current')
      this.silence = setTimeout(() => this.show(outdated(view)), MAX_SILENCE_MS);
  }

  private beginTerm(term: string): void {
    this.term = term;
    this.noteFirstTerm();
    const error = new MeshlightError(
      'network.handover',
      'The tab that ran the node closed before it answered. Look whether the request took effect.',
    );
    for (const waiter of this.waiters.values()) waiter.reject(error);
    this.waiters.clear();
  }

  private async call(request: Request): Promise<unknown> {
    await this.firstTerm;
    if (this.closing.signal.aborted) throw new MeshlightError('network.closed', 'The network is not open.');
    if (this.runner)
      return request.method === 'restart' ? this.run() : this.runner.call(request.method, request.args);
    const id = crypto.randomUUID();
    this.post({ type: 'call', term: this.term, id, ...request });
    return new Promise((resolve, reject) => this.waiters.set(id, { resolve, reject })).finally(() =>
      this.waiters.delete(id),
    );
  }

  private hear(message: TabMessage): void {
    if (this.runner) this.hearAsLeader(message);
    else if (message.type === 'view') {
      if (message.term !== this.term) this.beginTerm(message.term);
      this.show({ ...message.view, isElsewhere: true });
    } else if (message.type === 'result') {
      this.waiters.get(message.id)?.resolve(message.value);
    } else if (message.type === 'failure') {
      const { code, message: text, details } = message.problem;
      this.waiters.get(message.id)?.reject(new MeshlightError(code, text, details));
    }
  }

  private hearAsLeader(message: TabMessage): void {
    if (message.type === 'hello') this.post({ type: 'view', term: this.term, view: this.view });
    if (message.type !== 'call' || message.term !== this.term) return;
    const { id } = message;
    this.call(message).then(
      (value) => this.post({ type: 'result', id, value }),
      (error) => this.post({ type: 'failure', id, problem: problemOf(error) }),
    );
  }

  private post(message: TabMessage): void {
    if (!this.closing.signal.aborted) this.otherTabs.postMessage(message);
  }
}
