/** Fetches objects by id from one peer after another. What it returns has the id asked for, and is otherwise unchecked. */
import { demand, type MeshlightError, type ObjectKind } from '../../protocol/errors.ts';
import { isSendersFault } from '../live/blame.ts';
import type { ObjectSource } from '../live/dependencies.ts';
import { idOf } from '../live/outline.ts';
import type { FetchKind, Peer, PeerId } from '../peers.ts';
import type { PeerSet } from './peer-set.ts';

const MAX_PEERS_ASKED = 5;
const IDS_PER_CALL = 1000;
const CALL_MS = 30_000;
/** A peer that takes longer than this has the next one asked beside it. */
const HEAD_START_MS = 1500;

export class PeerFetcher implements ObjectSource {
  private readonly senders = new WeakMap<Uint8Array, Peer>();
  private readonly caught = new WeakSet<Peer>();

  constructor(private readonly peers: PeerSet) {}

  async fetch(kind: ObjectKind, ids: readonly string[], from?: PeerId): Promise<Map<string, Uint8Array>> {
    const found = new Map<string, Uint8Array>();
    if (kind === 'certificate') return found;
    const wanted = [...new Set(ids)];
    for (let start = 0; start < wanted.length; start += IDS_PER_CALL) {
      const part = await this.fetchPart(kind, wanted.slice(start, start + IDS_PER_CALL), from);
      if (part.size === 0) break;
      for (const [id, bytes] of part) found.set(id, bytes);
    }
    return found;
  }

  refuse(bytes: Uint8Array, error: MeshlightError): void {
    const sender = this.senders.get(bytes);
    if (!sender || !isSendersFault(error)) return;
    this.caught.add(sender);
    this.peers.blame(sender.id, error);
  }

  isDiscredited(bytes: Uint8Array): boolean {
    const sender = this.senders.get(bytes);
    return sender !== undefined && this.caught.has(sender);
  }

  private async fetchPart(kind: FetchKind, ids: string[], from?: PeerId): Promise<Map<string, Uint8Array>> {
    const { peers } = this;
    const found = new Map<string, Uint8Array>();
    const underWay = new Map<PeerId, Promise<void>>();
    const isComplete = (): boolean => found.size === ids.length;
    const ask = async (peer: Peer): Promise<void> => {
      const rest = ids.filter((id) => !found.has(id));
      const sent = await peers.ask(peer, () => this.download(peer, kind, rest), CALL_MS);
      for (const [id, bytes] of sent ?? []) if (!found.has(id)) found.set(id, bytes);
      underWay.delete(peer.id);
    };
    for (const peer of peers.ranked(from).slice(0, MAX_PEERS_ASKED)) {
      if (isComplete()) break;
      underWay.set(peer.id, ask(peer));
      await peers.within(HEAD_START_MS, Promise.race(underWay.values()));
    }
    while (!isComplete() && underWay.size > 0) await Promise.race(underWay.values());
    for (const overtaken of underWay.keys()) peers.bench(overtaken, 'refused');
    return found;
  }

  private async download(peer: Peer, kind: FetchKind, ids: string[]): Promise<[string, Uint8Array][]> {
    const sent = await peer.objects(kind, ids);
    return ids.flatMap((id): [string, Uint8Array][] => {
      const bytes = sent.get(id);
      if (!bytes) return [];
      // A proof of malfeasance shows whom it convicts only as it is verified.
      demand(
        kind === 'malfeasance' || idOf(kind, bytes) === id,
        'fetch.wrong-object',
        `it sent another ${kind} for ${id}`,
      );
      this.senders.set(bytes, peer);
      return [[id, bytes]];
    });
  }
}
