/** The `Gossip` port over gossipsub. No message is forwarded before its topic's handler has accepted it. */
import { TopicValidatorResult } from '@libp2p/gossipsub';
import type { RPC } from '@libp2p/gossipsub/message';
import type { PeerId as Libp2pPeerId } from '@libp2p/interface';
import type { PeerId } from '../../node/peers.ts';
import type { Cancel, Gossip, GossipHandler } from '../../node/ports.ts';
import { demand, invariant, MeshlightError } from '../../protocol/errors.ts';
import type { Conduct } from '../conduct.ts';
import { type Context, reasonOf } from '../context.ts';
import { ByteBudget, TokenBucket } from '../throttle.ts';
import { blameFor } from './blame.ts';
import { maxMessageBytes, type Router } from './router.ts';

interface Subscription {
  readonly handler: GossipHandler;
  readonly inflows: Map<PeerId, { readonly rate: TokenBucket; queued: number }>;
}

export class NetGossip implements Gossip {
  private readonly subscriptions = new Map<string, Subscription>();
  private readonly budget: ByteBudget;
  private readonly receive: Router['handleReceivedRpc'];
  /** Peers that subscribed before our own stream to them was open. */
  private readonly earlySubscribers = new Map<PeerId, Libp2pPeerId>();

  constructor(
    private readonly context: Context,
    private readonly router: Router,
    private readonly conduct: Conduct,
  ) {
    this.budget = new ByteBudget(context.limits);
    // The router marks a message as seen before it is judged. Limits apply ahead of that, or a peer
    // could get a message suppressed by sending it while over its limit.
    this.receive = router.handleReceivedRpc.bind(router);
    router.handleReceivedRpc = async (from, rpc) => {
      const id = from.toString();
      if (rpc.subscriptions.length > 0 && !this.reaches(id)) this.earlySubscribers.set(id, from);
      const control = this.receive(from, { ...rpc, messages: [] });
      const grafts = this.graftEarlySubscribers();
      await Promise.all([control, ...grafts, ...rpc.messages.map((message) => this.admit(from, message))]);
    };
    context.libp2p.addEventListener('peer:disconnect', ({ detail }) => {
      this.earlySubscribers.delete(detail.toString());
      for (const { inflows } of this.subscriptions.values()) inflows.delete(detail.toString());
    });
  }

  subscribe(topic: string, handler: GossipHandler): Cancel {
    invariant(!this.subscriptions.has(topic), `one handler for ${topic}`);
    const subscription = { handler, inflows: new Map() };
    const { router, context } = this;
    this.subscriptions.set(topic, subscription);
    router.topicValidators.set(topic, (from, { data }) => this.judge(topic, data, from.toString()));
    if (!context.stopped.aborted) router.subscribe(topic);
    return () => {
      if (this.subscriptions.get(topic) !== subscription) return;
      this.subscriptions.delete(topic);
      if (!context.stopped.aborted) router.unsubscribe(topic);
    };
  }

  async publish(topic: string, data: Uint8Array): Promise<void> {
    await this.subscriptions.get(topic)?.handler(data);
    const maxBytes = maxMessageBytes(topic);
    demand(data.length <= maxBytes, 'gossip.size', `a message on "${topic}" may have ${maxBytes} bytes`);
    // Published to nobody, it would count as seen, and publishing it again to new peers would do nothing.
    if (this.context.stopped.aborted || this.listeners(topic).length === 0) return;
    await this.router.publish(topic, data);
    this.context.counters.gossipPublished++;
  }

  /** The peers that a message on the topic would go to now. */
  listeners(topic: string): PeerId[] {
    const subscribers = this.router.getSubscribers(topic).map((peer) => peer.toString());
    return subscribers.filter((peer) => this.reaches(peer));
  }

  reaches(peer: PeerId): boolean {
    return this.router.streamsOutbound.has(peer);
  }

  /** The router would leave them out of its mesh until the next heartbeat, and what passed meanwhile is lost. */
  private graftEarlySubscribers(): Promise<void>[] {
    const reached = [...this.earlySubscribers].filter(([id]) => this.reaches(id));
    return reached.map(([id, peer]) => {
      this.earlySubscribers.delete(id);
      const topics = [...this.subscriptions.keys()].filter((topic) => this.listeners(topic).includes(id));
      return this.receive(peer, {
        subscriptions: topics.map((topic) => ({ topic, subscribe: true })),
        messages: [],
      });
    });
  }

  private async admit(sender: Libp2pPeerId, message: RPC.Message): Promise<void> {
    const from = sender.toString();
    const { limits, counters } = this.context;
    const inflows = this.subscriptions.get(message.topic)?.inflows;
    if (!inflows || this.conduct.isBanned(from)) return;
    const inflow = inflows.get(from) ?? {
      rate: new TokenBucket(limits.gossipPerSecond, limits.gossipBurst),
      queued: 0,
    };
    inflows.set(from, inflow);
    const bytes = message.data?.length ?? 0;
    counters.gossipBytesReceived += bytes;
    const fits = bytes <= maxMessageBytes(message.topic) && inflow.queued < limits.gossipQueue;
    if (!fits || !inflow.rate.take() || !this.budget.take(from, bytes)) {
      counters.gossipOverLimit++;
      return;
    }
    // A copy, so that a small message does not pin the whole frame that it came in.
    message.data = new Uint8Array(message.data ?? []);
    inflow.queued++;
    try {
      await this.receive(sender, { subscriptions: [], messages: [message] });
    } finally {
      inflow.queued--;
      this.budget.giveBack(from, bytes);
    }
  }

  private async judge(topic: string, data: Uint8Array, from: PeerId): Promise<TopicValidatorResult> {
    const handler = this.subscriptions.get(topic)?.handler;
    if (!handler) return TopicValidatorResult.Ignore;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const overdue = new Promise<never>((_, reject) => {
      const giveUp = (): void => reject(new MeshlightError('gossip.overdue', 'judging it took too long'));
      timer = setTimeout(giveUp, this.context.limits.validationMs);
    });
    try {
      await Promise.race([handler(data, from), overdue]);
      this.context.counters.gossipAccepted++;
      return TopicValidatorResult.Accept;
    } catch (error) {
      return this.refuse(topic, from, error);
    } finally {
      clearTimeout(timer);
    }
  }

  private refuse(topic: string, peer: PeerId, error: unknown): TopicValidatorResult {
    const { counters, log } = this.context;
    const reason = reasonOf(error);
    const isRefusal = error instanceof MeshlightError;
    if (isRefusal) log('debug', 'refused a message', { topic, peer, code: error.code, reason });
    else log('error', 'a gossip handler failed', { topic, peer, reason });
    const blame = isRefusal ? blameFor(topic, error) : 'none';
    if (blame === 'none') {
      counters.gossipIgnored++;
      return TopicValidatorResult.Ignore;
    }
    counters.gossipRejected++;
    if (blame === 'forged') this.conduct.ban(peer, reason);
    else this.conduct.strike(peer, reason);
    return TopicValidatorResult.Reject;
  }
}
