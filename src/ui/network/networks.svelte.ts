/** The networks that this browser has joined. Each one's node runs for as long as any tab is open. */
import {
  DirectoryClient,
  type Invitation,
  type JoinedNetwork,
  NetworkClient,
  type NetworkControls,
  type NetworkView,
  OPENING_NETWORK,
  type Problem,
  problemOf,
} from '../../platform/browser/index.ts';
import { JOIN_HREF } from '../routes.ts';
import { go } from '../state/location.ts';

const SNIFFED_BYTES = 256;

export class NetworkState {
  view = $state.raw<NetworkView>(OPENING_NETWORK);
  /** Why the visitor's last request was refused. */
  refusal = $state.raw<Problem | null>(null);

  private readonly client: NetworkClient;

  constructor(readonly outline: JoinedNetwork) {
    this.client = new NetworkClient(outline.fingerprint, (view) => (this.view = view));
  }

  /** Also a `ChainReader`. */
  get controls(): NetworkControls {
    return this.client.controls;
  }

  async ask(request: (controls: NetworkControls) => Promise<void>): Promise<void> {
    this.refusal = null;
    await request(this.controls).catch((error) => (this.refusal = problemOf(error)));
  }

  close(): void {
    this.client.close();
  }
}

export class Networks {
  /** Newest first. Null until they are known. */
  joined = $state.raw<readonly NetworkState[] | null>(null);
  /** What the page's own server offers. */
  offered = $state.raw<Invitation | null>(null);
  problem = $state.raw<Problem | null>(null);

  /** A network file on its way to the screen that reviews it. */
  droppedFile = $state.raw<File | null>(null);

  readonly directory = new DirectoryClient(() => this.refresh());

  constructor() {
    void this.refresh();
    this.directory.offered().then(
      (invitation) => (this.offered = invitation),
      (error) => (this.problem = problemOf(error)),
    );
  }

  find(fingerprint: string): NetworkState | undefined {
    return this.joined?.find(({ outline }) => outline.fingerprint === fingerprint);
  }

  /** Says whether the file is a network file, which it then brings up for review. */
  async takeDropped(file: File): Promise<boolean> {
    const start = await file
      .slice(0, SNIFFED_BYTES)
      .text()
      .catch(() => '');
    // Without its zero bytes, UTF-16 reads well enough.
    if (!/"meshlight-network"/i.test(start.replaceAll('\0', ''))) return false;
    go(JOIN_HREF);
    this.droppedFile = file;
    return true;
  }

  async leave(fingerprint: string): Promise<void> {
    await this.directory.leave(fingerprint).catch((error) => (this.problem = problemOf(error)));
  }

  private async refresh(): Promise<void> {
    try {
      this.follow(await this.directory.list());
      this.problem = null;
    } catch (error) {
      this.problem = problemOf(error);
    }
  }

  /** A network that was joined again has new addresses, so its node starts anew. */
  private follow(outlines: readonly JoinedNetwork[]): void {
    const before = this.joined ?? [];
    const after = outlines.map((outline) => {
      const known = this.find(outline.fingerprint);
      return known?.outline.joinedAtMs === outline.joinedAtMs ? known : new NetworkState(outline);
    });
    for (const network of before) if (!after.includes(network)) network.close();
    this.joined = after;
  }
}
