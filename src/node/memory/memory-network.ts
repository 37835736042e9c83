/** Gossip between nodes in one process. Only bytes cross it, and each arrives as a task on the clock. */
import { invariant, MeshlightError } from '../../protocol/errors.ts';
import type { Clock, Gossip, GossipHandler } from '../ports.ts';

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
