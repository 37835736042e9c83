/**
 * Compares our history with one peer's after another. Where they part, or where ballots have not settled ours, it
 * fetches that peer's ATXs and ballots from there on. Its opinion is never adopted: tortoise weighs the new votes.
 */
import { lastGenesisLayer } from '../../protocol/calendar.ts';
import type { LiveNode } from '../live/live-node.ts';
import type { NodeEvent } from '../network/status.ts';
import type { Peer, PeerId } from '../peers.ts';
import type { PeerSet } from './peer-set.ts';
import { Puller } from './puller.ts';

interface Visit {
  readonly dueLayer: number;
  /** Doubles with each resync, so that a peer which never agrees costs little. */
  readonly waitLayers: number;
}

const STEPS_PER_REQUEST = 32;
const AGREED_WAIT_LAYERS = 4;

export class Reconciler {
  private readonly visits = new Map<PeerId, Visit>();

  constructor(
    private readonly live: LiveNode,
    private readonly peers: PeerSet,
    private readonly onEvent: (event: NodeEvent) => void,
  ) {}

  /** A peer that comes back may have been on the other side of a partition. */
  forgetDeparted(): void {
    const connected = new Set(this.peers.all().map(({ id }) => id));
    for (const id of this.visits.keys()) if (!connected.has(id)) this.visits.delete(id);
  }

  async visitNext(): Promise<void> {
    const { params, mesh, currentLayer } = this.live.chain;
    const dueLayer = ({ id }: Peer): number => this.visits.get(id)?.dueLayer ?? currentLayer - 1;
    const peer = this.peers.all().toSorted((a, b) => dueLayer(a) - dueLayer(b))[0];
    if (!peer || dueLayer(peer) > currentLayer || currentLayer - 1 <= lastGenesisLayer(params)) return;
    const waitLayers = 2 * (this.visits.get(peer.id)?.waitLayers ?? 1);
    this.visits.set(peer.id, { dueLayer: currentLayer + waitLayers, waitLayers });

    const opinion = await this.peers.ask(peer, () => peer.opinion(currentLayer - 1));
    if (!opinion) return;
    const theirs = opinion.previousMeshHash;
    const differs = theirs !== null && theirs !== mesh.meshHash(currentLayer - 2);
    if (!differs && mesh.verifiedLayer >= currentLayer - params.tortoise.hdist - 2) {
      this.visits.set(peer.id, { dueLayer: currentLayer + AGREED_WAIT_LAYERS, waitLayers: 1 });
      return;
    }
    const newest = Math.min(currentLayer - 2, mesh.executedLayer);
    const shared = differs ? await this.lastSharedLayer(peer, newest) : newest;
    if (shared === undefined) return;
    if (shared < newest) this.onEvent({ type: 'fork', peer: peer.id, lastSharedLayer: shared });
    await this.resync(peer, Math.max(Math.min(shared, mesh.verifiedLayer), mesh.prunedLayer) + 1);
  }

  private async resync(peer: Peer, from: number): Promise<void> {
    const { live } = this;
    const puller = new Puller(live, this.peers, peer);
    if (await puller.history(from, async () => live.chain.beacons.settle())) await puller.malfeasance();
    await live.advance(live.chain.mesh.tortoise.talliedLayer);
  }

  /** Narrows the range down with evenly spaced mesh hashes. Undefined if the peer gives none. */
  private async lastSharedLayer(peer: Peer, newest: number): Promise<number | undefined> {
    const { params, mesh } = this.live.chain;
    let [low, high] = [lastGenesisLayer(params), newest];
    while (low < high) {
      const step = Math.ceil((high - low) / STEPS_PER_REQUEST);
      const layerAt = (position: number): number => Math.min(high, low + position * step);
      const hashes = await this.peers.ask(peer, () => peer.meshHashes(low, high, step));
      if (hashes?.length !== Math.ceil((high - low) / step) + 1) return undefined;
      const parting = hashes.findIndex((hash, position) => hash !== mesh.meshHash(layerAt(position)));
      if (parting < 0) return high;
      if (parting === 0) return low;
      [low, high] = [layerAt(parting - 1), layerAt(parting) - 1];
    }
    return low;
  }
}
