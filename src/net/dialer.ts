/** Dials addresses, and keeps the bootstrap peers connected. */
import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import type { PeerId } from '../node/peers.ts';
import { MeshlightError } from '../protocol/errors.ts';
import { type Context, reasonOf } from './context.ts';
import { type Roster, SETTLING_MS } from './roster.ts';
import { backoffMs } from './throttle.ts';

export const DIAL_MS = 20_000;
const MAX_REDIAL_MS = 30_000;
/** Each such dial uses up one of the few peer connections that a browser allows a page. */
export const MAX_WEBRTC_REDIAL_MS = 600_000;

export function parseAddress(address: string): Multiaddr {
  try {
    const parsed = multiaddr(address.trim());
    if (parsed.getComponents().length > 0) return parsed;
  } catch {
    // Reported below, in our words.
  }
  throw new MeshlightError(
    'net.address',
    `"${address}" is not a multiaddress like /ip4/HOST/tcp/PORT/p2p/ID`,
  );
}

export class Dialer {
  /** The peers behind the bootstrap addresses, as far as they have been reached. */
  private readonly bootstrapIds = new Map<Multiaddr, PeerId>();

  constructor(
    private readonly context: Context,
    private readonly roster: Roster,
  ) {}

  isBootstrap(peer: PeerId): boolean {
    return [...this.bootstrapIds.values()].includes(peer);
  }

  /** Resolves once the peer is on the roster. */
  async dial(address: Multiaddr, onConnected?: (peer: PeerId) => void): Promise<PeerId> {
    try {
      const connection = await this.context.libp2p.dial(address);
      const id = connection.remotePeer.toString();
      onConnected?.(id);
      const closed = new AbortController();
      connection.addEventListener('close', () => closed.abort(), { once: true });
      if (connection.status === 'open')
        await this.until(() => !!this.roster.get(id), SETTLING_MS, closed.signal);
      if (!this.roster.get(id)) throw new Error('it did not turn out to be a peer of this network');
      return id;
    } catch (error) {
      this.context.counters.dialsFailed++;
      const isMismatch = error instanceof Error && error.name === 'EncryptionFailedError';
      const reason = isMismatch ? 'the handshake failed; it may belong to another network' : reasonOf(error);
      throw new MeshlightError('net.dial', `cannot connect to ${address}: ${reason}`);
    }
  }

  /** Runs until the link stops. A connection that does not last counts as a failure. */
  async keepConnected(address: Multiaddr): Promise<void> {
    const { stopped, limits, log } = this.context;
    const ceilingMs = address.toString().includes('/webrtc') ? MAX_WEBRTC_REDIAL_MS : MAX_REDIAL_MS;
    for (let failures = 1; !stopped.aborted; failures++) {
      try {
        const id = await this.dial(address, (peer) => this.bootstrapIds.set(address, peer));
        const sinceMs = performance.now();
        await this.until(() => !this.roster.get(id));
        if (performance.now() - sinceMs > MAX_REDIAL_MS) failures = 1;
      } catch (error) {
        if (!stopped.aborted) log(failures === 1 ? 'warn' : 'debug', reasonOf(error), { failures });
      }
      await this.until(() => false, backoffMs(failures, limits.redialMs, ceilingMs));
    }
  }

  /** Waits until the roster meets the condition, the time is up, the signal fires or the link stops. */
  private async until(condition: () => boolean, timeoutMs?: number, signal?: AbortSignal): Promise<void> {
    const { stopped } = this.context;
    if (condition() || stopped.aborted) return;
    await new Promise<void>((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        unwatch();
        stopped.removeEventListener('abort', finish);
        resolve();
      };
      const timer = timeoutMs === undefined ? undefined : setTimeout(finish, timeoutMs);
      const unwatch = this.roster.onChange(() => condition() && finish());
      stopped.addEventListener('abort', finish);
      signal?.addEventListener('abort', finish);
    });
  }
}
