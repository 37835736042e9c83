/** A network of nodes in one process. Only bytes cross it. Gossip arrives as tasks on the clock, fetches at once. */
import { invariant, MeshlightError } from '../../protocol/errors.ts';
import type { Clock, Fetcher, Gossip, GossipHandler, ObjectServer } from '../ports.ts';

export interface Delivery {
  /** Members are numbered in the order they joined. */
  readonly from: number;
  readonly to: number;
  readonly topic: string;
  readonly data: Uint8Array;
}

export interface MemoryNetworkOptions {
  /** How long the delivery takes; null loses it. No time at all by default. */
  readonly delayMs?: (delivery: Delivery) => number | null;
  readonly onRefusal?: (delivery: Delivery, error: MeshlightError) => void;
}

export class MemoryNetwork {
  private readonly members: Map<string, GossipHandler>[] = [];
  private readonly servers: ObjectServer[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly options: MemoryNetworkOptions = {},
  ) {}

  join(): Gossip {
    const handlers = new Map<string, GossipHandler>();
    const from = this.members.push(handlers) - 1;
    return {
      subscribe(topic, handler) {
        invariant(!handlers.has(topic), `one handler for ${topic}`);
        handlers.set(topic, handler);
        return () => void handlers.delete(topic);
      },
      publish: async (topic, data) => {
        await handlers.get(topic)?.(data);
        for (const to of this.members.keys()) if (to !== from) this.send({ from, to, topic, data });
      },
    };
  }

  /** Lets the others fetch from `serve`, and gives the means to fetch from them. */
  share(serve: ObjectServer): Fetcher {
    this.servers.push(serve);
    return {
      fetch: async (kind, ids) => {
        const found = new Map<string, Uint8Array>();
        for (const server of this.servers.filter((other) => other !== serve)) {
          for (const id of ids) {
            const bytes = found.has(id) ? undefined : server(kind, id);
            if (bytes) found.set(id, bytes);
          }
        }
        return found;
      },
    };
  }

  private send(delivery: Delivery): void {
    const delayMs = this.options.delayMs ? this.options.delayMs(delivery) : 0;
    if (delayMs === null) return;
    this.clock.schedule(this.clock.now() + delayMs, async () => {
      try {
        await this.members[delivery.to].get(delivery.topic)?.(delivery.data);
      } catch (error) {
        if (!(error instanceof MeshlightError)) throw error;
        this.options.onRefusal?.(delivery, error);
      }
    });
  }
}
