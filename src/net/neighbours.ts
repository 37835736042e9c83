/**
 * Keeps a handful of direct connections to other tabs. Chromium allows a page 500 peer connections and may never
 * take back those that failed, so failures slow all dialling down and in the end stop it.
 */
import type { PeerId } from '../node/peers.ts';
import { BoundedCache } from '../protocol/state/bounded-cache.ts';
import { MAX_WEBRTC_REDIAL_MS } from './dialer.ts';
import type { Contact } from './exchange.ts';
import { sample } from './sample.ts';
import { backoffMs } from './throttle.ts';

const MAX_CANDIDATES = 128;
const MAX_FAILED_DIALS = 200;

export interface NeighbourOptions {
  readonly redialMs: number;
  readonly stopped: AbortSignal;
  readonly wantsMore: () => boolean;
  /** False for ourselves, a connected or banned peer, and a relay that we are not connected to. */
  readonly isWorthDialling: (contact: Contact) => boolean;
  readonly dial: (contact: Contact) => Promise<unknown>;
}

export class Neighbours {
  private readonly candidates = new Map<PeerId, Contact>();
  private readonly setbacks = new BoundedCache<PeerId, { count: number; untilMs: number }>(
    8 * MAX_CANDIDATES,
  );
  private failedDials = 0;
  private failuresInARow = 0;
  private pausedUntilMs = 0;
  private isDialling = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly options: NeighbourOptions) {
    options.stopped.addEventListener('abort', () => clearTimeout(this.timer));
  }

  /** Takes in what a peer told us, and dials if more neighbours are wanted. */
  consider(contacts: readonly Contact[] = []): void {
    for (const contact of contacts.filter(this.options.isWorthDialling))
      this.candidates.set(contact.peer, contact);
    for (const oldest of this.candidates.keys()) {
      if (this.candidates.size <= MAX_CANDIDATES) break;
      this.candidates.delete(oldest);
    }
    this.dialNext();
  }

  private dialNext(): void {
    const { stopped, wantsMore, isWorthDialling } = this.options;
    clearTimeout(this.timer);
    if (this.isDialling || stopped.aborted || this.failedDials >= MAX_FAILED_DIALS || !wantsMore()) return;
    const nowMs = performance.now();
    const waitMs = ({ peer }: Contact): number =>
      Math.max(this.pausedUntilMs, this.setbacks.get(peer)?.untilMs ?? 0) - nowMs;
    const candidates = [...this.candidates.values()].filter(isWorthDialling);
    const due = candidates.filter((contact) => waitMs(contact) <= 0);
    if (due.length > 0) void this.dial(sample(due, 1)[0]);
    else if (candidates.length > 0)
      this.timer = setTimeout(() => this.dialNext(), Math.min(...candidates.map(waitMs)));
  }

  private async dial(contact: Contact): Promise<void> {
    const { redialMs } = this.options;
    const count = (this.setbacks.get(contact.peer)?.count ?? 0) + 1;
    this.isDialling = true;
    try {
      await this.options.dial(contact);
      this.failuresInARow = 0;
    } catch {
      this.failedDials++;
      this.pausedUntilMs =
        performance.now() + backoffMs(++this.failuresInARow, redialMs / 4, MAX_WEBRTC_REDIAL_MS);
    }
    // A success counts too, or a peer that hangs up at once would be called in a tight loop.
    this.setbacks.set(contact.peer, {
      count,
      untilMs: performance.now() + backoffMs(count, redialMs, MAX_WEBRTC_REDIAL_MS),
    });
    // A tab that has left is forgotten after a second try, until somebody names it again.
    if (count > 1) this.candidates.delete(contact.peer);
    this.isDialling = false;
    this.dialNext();
  }
}
