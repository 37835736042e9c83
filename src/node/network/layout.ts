/** Where a node keeps what. Every name holds the network's fingerprint, so networks stay apart. */
import type { NodeId } from '../../protocol/ids.ts';

export class Layout {
  readonly log: string;
  readonly journal: string;
  readonly journalFloor: string;
  readonly smeshing: string;
  readonly outbox: string;
  private readonly root: string;

  constructor(private readonly fingerprint: string) {
    this.root = `network/${fingerprint}/`;
    this.log = `${this.root}log/`;
    this.journal = `${this.root}signed/`;
    this.journalFloor = `${this.root}signed-floor`;
    this.smeshing = `${this.root}smeshing`;
    this.outbox = `${this.root}outbox/`;
  }

  smesher(id: NodeId): string {
    return `${this.root}smesher/${id}`;
  }

  postFolder(id: NodeId): string {
    return `post-${this.fingerprint.slice(0, 32)}-${id.slice(0, 32)}`;
  }
}
