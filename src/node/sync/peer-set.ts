/** Whom to ask, and how long to wait. A peer that fails is passed over for a while; one that lies is dropped. */
import { InvalidError, MeshlightError } from '../../protocol/errors.ts';
import { isSendersFault } from '../live/blame.ts';
import type { NodeEvent } from '../network/status.ts';
import type { Link, Peer, PeerId } from '../peers.ts';
import type { Clock } from '../ports.ts';

export interface Answer<T> {
  readonly peer: Peer;
  readonly value: T;
}

const ANSWER_MS = 10_000;
/** Once this many have answered, the rest have only a moment more. */
const QUORUM = 2;
const STRAGGLER_MS = 1000;
const BENCH_MS = { refused: 3000, unhelpful: 60_000 };

export class PeerSet {
  private readonly benchedUntilMs = new Map<PeerId, number>();

  constructor(
    private readonly link: Link,
    private readonly clock: Clock,
    private readonly onEvent: (event: NodeEvent) => void,
  ) {}

  all(): readonly Peer[] {
    return this.link.peers();
  }

  /** Those in good standing first, and among them the favourite. */
  ranked(favourite?: PeerId): Peer[] {
    const rank = ({ id }: Peer): number => (this.isBenched(id) ? 2 : id === favourite ? 0 : 1);
    return this.all().toSorted((a, b) => rank(a) - rank(b));
  }

  /** Benched peers are chosen only when there are no others. */
  best(count: number): Peer[] {
    const good = this.all().filter(({ id }) => !this.isBenched(id));
    return (good.length > 0 ? good : this.all()).slice(0, count);
  }

  /** Undefined if the peer refused, stalled or sent nonsense. */
  async ask<T>(peer: Peer, call: (peer: Peer) => Promise<T>, limitMs = ANSWER_MS): Promise<T | undefined> {
    try {
      const value = await this.within(limitMs, call(peer));
      if (value === undefined) this.bench(peer.id);
      return value;
    } catch (error) {
      if (!(error instanceof MeshlightError)) throw error;
      if (error instanceof InvalidError) this.blame(peer.id, error);
      this.bench(peer.id, 'refused');
      return undefined;
    }
  }

  /** The answers that came in time, in the order of the peers. */
  async askEach<T>(peers: readonly Peer[], call: (peer: Peer) => Promise<T>): Promise<Answer<T>[]> {
    const values = new Map<Peer, T | undefined>();
    let answered = 0;
    let onQuorum = (): void => undefined;
    const quorum = new Promise<void>((resolve) => (onQuorum = resolve));
    const everyone = Promise.all(
      peers.map(async (peer) => {
        const value = await this.ask(peer, call);
        values.set(peer, value);
        if (value !== undefined && ++answered === QUORUM) onQuorum();
      }),
    );
    await Promise.race([everyone, quorum]);
    await this.within(STRAGGLER_MS, everyone);
    return peers.flatMap((peer) => {
      const value = values.get(peer);
      if (!values.has(peer)) this.bench(peer.id);
      return value === undefined ? [] : [{ peer, value }];
    });
  }

  /** Undefined once the time is up. */
  within<T>(limitMs: number, work: Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      const cancel = this.clock.schedule(this.clock.now() + limitMs, () => resolve(undefined));
      work.finally(cancel).then(resolve, reject);
    });
  }

  bench(peer: PeerId, why: keyof typeof BENCH_MS = 'unhelpful'): void {
    const nowMs = this.clock.now();
    for (const [id, untilMs] of this.benchedUntilMs) if (untilMs <= nowMs) this.benchedUntilMs.delete(id);
    this.benchedUntilMs.set(peer, Math.max(this.benchedUntilMs.get(peer) ?? 0, nowMs + BENCH_MS[why]));
  }

  /** Drops the peer, if no honest one could have sent what was refused. */
  blame(peer: PeerId, error: MeshlightError): void {
    if (!isSendersFault(error) || !this.isConnected(peer)) return;
    this.bench(peer);
    this.link.drop(peer, error.message);
    this.onEvent({ type: 'peer-dropped', peer, code: error.code, reason: error.message });
  }

  isConnected(peer: PeerId): boolean {
    return this.all().some(({ id }) => id === peer);
  }

  private isBenched(peer: PeerId): boolean {
    return (this.benchedUntilMs.get(peer) ?? 0) > this.clock.now();
  }
}
