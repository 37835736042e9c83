/**
 * `Link`s between nodes in one process. Gossip goes from neighbour to neighbour, each judging it before passing it
 * on, as tasks on the clock. Requests are answered at once.
 */
import { hashId32 } from '../../protocol/crypto/hash.ts';
import { InvalidError, invariant, MeshlightError } from '../../protocol/errors.ts';
import { BoundedCache } from '../../protocol/state/bounded-cache.ts';
import type { ChainServer, Link, Peer, PeerId } from '../peers.ts';
import type { Cancel, Clock, Gossip, GossipHandler } from '../ports.ts';

export interface Hop {
  readonly from: PeerId;
  readonly to: PeerId;
  readonly topic: string;
}

export interface MemoryLinkOptions {
  /** How long the hop takes; null loses the message. No time at all by default. */
  readonly delayMs?: (hop: Hop) => number | null;
}

const REMEMBERED_MESSAGES = 4096;

export class MemoryLink implements Link {
  /** What its neighbours get in place of the honest peer. */
  disguise: (honest: Peer) => Peer = (honest) => honest;
  readonly gossip: Gossip = {
    subscribe: (topic, handler) => {
      invariant(!this.handlers.has(topic), `one handler for ${topic}`);
      this.handlers.set(topic, handler);
      return () => void this.handlers.delete(topic);
    },
    publish: async (topic, data) => {
      await this.handlers.get(topic)?.(data);
      const key = topic + hashId32(data);
      this.seen.set(key, true);
      this.forward(key, topic, data.slice());
    },
  };
  private readonly handlers = new Map<string, GossipHandler>();
  private readonly neighbours = new Map<PeerId, { readonly link: MemoryLink; readonly peer: Peer }>();
  private readonly listeners = new Set<() => void>();
  private readonly seen = new BoundedCache<string, true>(REMEMBERED_MESSAGES);
  private server: ChainServer | null = null;

  constructor(
    readonly id: PeerId,
    private readonly clock: Clock,
    private readonly options: MemoryLinkOptions = {},
  ) {}

  connect(other: MemoryLink): void {
    if (other === this || this.neighbours.has(other.id)) return;
    this.neighbours.set(other.id, { link: other, peer: other.disguise(other.seenFrom(this)) });
    other.connect(this);
    for (const listener of this.listeners) listener();
  }

  peers(): readonly Peer[] {
    return Array.from(this.neighbours.values(), ({ peer }) => peer);
  }

  serve(server: ChainServer): void {
    this.server = server;
  }

  drop(peer: PeerId): void {
    const other = this.neighbours.get(peer)?.link;
    if (!this.neighbours.delete(peer)) return;
    other?.drop(this.id);
    for (const listener of this.listeners) listener();
  }

  onPeersChanged(listener: () => void): Cancel {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private forward(key: string, topic: string, data: Uint8Array): void {
    const { clock, options } = this;
    for (const { link } of this.neighbours.values()) {
      if (link.seen.get(key)) continue;
      const delayMs = options.delayMs ? options.delayMs({ from: this.id, to: link.id, topic }) : 0;
      if (delayMs !== null)
        clock.schedule(clock.now() + delayMs, () => link.receive(this.id, key, topic, data));
    }
  }

  private async receive(from: PeerId, key: string, topic: string, data: Uint8Array): Promise<void> {
    const handler = this.handlers.get(topic);
    if (!handler || !this.neighbours.has(from) || this.seen.get(key)) return;
    this.seen.set(key, true);
    try {
      await handler(data, from);
    } catch (error) {
      if (!(error instanceof MeshlightError)) throw error;
      if (error instanceof InvalidError) this.drop(from);
      return;
    }
    this.forward(key, topic, data);
  }

  private seenFrom(asker: MemoryLink): Peer {
    const answer = async <T>(read: (server: ChainServer) => T | undefined): Promise<T> => {
      const value = this.server && this.neighbours.has(asker.id) ? read(this.server) : undefined;
      if (value === undefined) throw new MeshlightError('fetch.refused', `${this.id} gave no answer`);
      return value;
    };
    return {
      id: this.id,
      objects: (kind, ids) =>
        answer((server) => {
          const found = new Map<string, Uint8Array>();
          for (const id of ids) {
            const bytes = server.object(kind, id);
            if (bytes) found.set(id, bytes.slice());
          }
          return found;
        }),
      atxIds: (epoch) => answer((server) => [...server.atxIds(epoch)]),
      ballotIds: (layer) => answer((server) => [...server.ballotIds(layer)]),
      opinion: (layer) => answer((server) => server.opinion(layer)),
      certificate: (layer, block) => answer((server) => server.certificate(layer, block)),
      maliciousIds: () => answer((server) => [...server.maliciousIds()]),
      meshHashes(from, to, step) {
        const layers = Array.from({ length: Math.ceil((to - from) / step) }, (_, i) => from + i * step);
        return Promise.all([...layers, to].map((layer) => answer((server) => server.meshHash(layer))));
      },
    };
  }
}
