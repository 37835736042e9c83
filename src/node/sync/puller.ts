/**
 * Asks peers what exists, and fetches the union of their lists. So one that omits changes nothing, and one that
 * invents costs a single batch: its list is abandoned at the first id that nobody can serve.
 */
import { epochOf, firstLayerOf } from '../../protocol/calendar.ts';
import type { LiveNode } from '../live/live-node.ts';
import type { Peer } from '../peers.ts';
import type { Answer, PeerSet } from './peer-set.ts';

type Listed = 'atx' | 'ballot' | 'malfeasance';

/** A stock Go node answers one request for ATX ids a second, among all its peers. */
const PEERS_ASKED: Readonly<Record<Listed, number>> = { atx: 3, ballot: 5, malfeasance: 3 };
const LAYERS_PER_BATCH = 16;
const IDS_PER_BATCH = 256;

/** Each method says whether at least one peer gave a list that held up. */
export class Puller {
  /** @param only Asks this peer alone for lists. */
  constructor(
    private readonly live: LiveNode,
    private readonly peers: PeerSet,
    private readonly only?: Peer,
  ) {}

  atxs(publishEpoch: number): Promise<boolean> {
    return this.pull('atx', (peer) => peer.atxIds(publishEpoch));
  }

  malfeasance(): Promise<boolean> {
    return this.pull('malfeasance', (peer) => peer.maliciousIds());
  }

  async ballots(first: number, last: number): Promise<boolean> {
    for (let start = first; start <= last; start += LAYERS_PER_BATCH) {
      const layers = Array.from(
        { length: Math.min(LAYERS_PER_BATCH, last - start + 1) },
        (_, i) => start + i,
      );
      const list = async (peer: Peer): Promise<string[]> =>
        (await Promise.all(layers.map((layer) => peer.ballotIds(layer)))).flat();
      if (!(await this.pull('ballot', list))) return false;
    }
    return true;
  }

  /**
   * The ATXs and ballots from that layer up to the clock's, an epoch at a time. The next epoch's PoSTs are checked
   * on other threads while this one's ballots are.
   * @param afterEpoch Told the layers whose ballots are now in.
   */
  async history(from: number, afterEpoch: (first: number, last: number) => Promise<void>): Promise<boolean> {
    const { chain } = this.live;
    const { params, index } = chain;
    const currentEpoch = (): number => epochOf(params, chain.currentLayer);
    let epoch = epochOf(params, from);
    let hasAtxs = currentEpoch() < epoch - 1 || (await this.atxs(epoch - 1));
    for (; hasAtxs && epoch <= currentEpoch(); epoch++) {
      const first = Math.max(from, firstLayerOf(params, epoch));
      const last = Math.min(chain.currentLayer, firstLayerOf(params, epoch + 1)) - 1;
      const layers = async (): Promise<boolean> => {
        const hasVoters = index.activationsActingIn(epoch).length > 0;
        if (hasVoters && !(await this.ballots(first, last))) return false;
        if (first <= last) await afterEpoch(first, last);
        return true;
      };
      const [hasNextAtxs, hasLayers] = await Promise.all([this.atxs(epoch), layers()]);
      if (!hasLayers) return false;
      hasAtxs = hasNextAtxs;
      // The clock has moved on meanwhile, and the caller comes back for the rest of this epoch.
      if (last < firstLayerOf(params, epoch + 1) - 1) break;
    }
    return hasAtxs;
  }

  private async pull(kind: Listed, list: (peer: Peer) => Promise<string[]>): Promise<boolean> {
    const asked = this.only ? [this.only] : this.peers.best(PEERS_ASKED[kind]);
    let hasHeld = false;
    for (const answer of await this.peers.askEach(asked, list)) {
      if (await this.fetchListed(kind, answer)) hasHeld = true;
      else this.peers.bench(answer.peer.id);
    }
    return hasHeld;
  }

  private async fetchListed(kind: Listed, { peer, value: ids }: Answer<string[]>): Promise<boolean> {
    const { chain, dependencies } = this.live;
    let refused = 0;
    for (let start = 0; start < ids.length; start += IDS_PER_BATCH) {
      const batch = ids.slice(start, start + IDS_PER_BATCH);
      const unserved = await dependencies.obtain(kind, batch, peer.id);
      if (unserved > 0 || !this.peers.isConnected(peer.id)) return false;
      refused += batch.filter((id) => !chain.holds(kind, id)).length;
      if (refused < IDS_PER_BATCH) continue;
      // Objects that are refused without blame are free to make. The list counts as one that omits the rest.
      this.peers.bench(peer.id);
      break;
    }
    return true;
  }
}
