/** Remembers which peers misbehaved. It goes by peer id, not by address: many honest tabs share one address. */
import type { PeerId } from '../node/peers.ts';
import { BoundedCache } from '../protocol/state/bounded-cache.ts';
import type { Limits } from './limits.ts';

const REMEMBERED_PEERS = 8192;

type Fault = 'invalid' | 'slow';

export class Conduct {
  private readonly bannedUntilMs = new BoundedCache<PeerId, number>(REMEMBERED_PEERS);
  private readonly strikeTimesMs = new BoundedCache<PeerId, number[]>(REMEMBERED_PEERS);

  constructor(
    private readonly limits: Limits,
    private readonly now: () => number,
    private readonly isBootstrap: (peer: PeerId) => boolean,
    private readonly onBan: (peer: PeerId, reason: string) => void,
  ) {}

  isBanned(peer: PeerId): boolean {
    return this.now() < (this.bannedUntilMs.get(peer) ?? -Infinity);
  }

  ban(peer: PeerId, reason: string, fault: Fault = 'invalid'): void {
    if (this.isBanned(peer)) return;
    const { banMs, shortBanMs } = this.limits;
    const isShort = fault === 'slow' || this.isBootstrap(peer);
    this.bannedUntilMs.set(peer, this.now() + (isShort ? shortBanMs : banMs));
    this.strikeTimesMs.set(peer, []);
    this.onBan(peer, reason);
  }

  /** For a fault that an honest peer may commit now and then. */
  strike(peer: PeerId, reason: string, fault: Fault = 'invalid'): void {
    if (this.isBanned(peer)) return;
    const nowMs = this.now();
    const earlier = (this.strikeTimesMs.get(peer) ?? []).filter((atMs) => nowMs - atMs < this.limits.banMs);
    if (earlier.length + 1 >= this.limits.strikes) this.ban(peer, reason, fault);
    else this.strikeTimesMs.set(peer, [...earlier, nowMs]);
  }
}
