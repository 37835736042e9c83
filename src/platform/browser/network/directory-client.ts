/** The page's side of the list of joined networks. */
import { proxy } from 'comlink';
import NodeWorker from '../../../../workers/node.ts?worker';
import { linkWorker, type WorkerLink } from '../worker-link.ts';
import type { DirectoryService, Sharing } from './directory-service.ts';
import type { Invitation, JoinedNetwork } from './view.ts';

export class DirectoryClient {
  private readonly otherTabs = new BroadcastChannel('meshlight/networks');
  private link: WorkerLink<DirectoryService> | null = null;

  /** @param onChange Told of every change to the list, made in this tab or another. */
  constructor(private readonly onChange: () => Promise<void>) {
    this.otherTabs.addEventListener('message', onChange);
  }

  list(): Promise<JoinedNetwork[]> {
    return this.service().list();
  }

  inspect(source: string | Blob): Promise<Invitation> {
    return this.service().inspect(source);
  }

  offered(): Promise<Invitation | null> {
    return this.service().offeredAt(new URL('network.json', location.href).href);
  }

  share(fingerprint: string): Promise<Sharing> {
    return this.service().share(fingerprint, location.origin + location.pathname);
  }

  async join({ file }: Invitation): Promise<void> {
    await this.service().join(file);
    await this.announce();
  }

  async leave(fingerprint: string): Promise<void> {
    await this.service().leave(
      fingerprint,
      proxy(() => void this.announce()),
    );
    await this.announce();
  }

  private announce(): Promise<void> {
    this.otherTabs.postMessage(null);
    return this.onChange();
  }

  private service(): DirectoryService {
    this.link ??= linkWorker<DirectoryService>(
      new NodeWorker({ name: 'directory' }),
      () => (this.link = null),
    );
    return this.link.remote;
  }
}
