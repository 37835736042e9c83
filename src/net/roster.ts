/** The peers that we are directly connected to and have identified. */
import type { Connection, IdentifyResult, PeerId as Libp2pPeerId } from '@libp2p/interface';
import type { Peer, PeerId } from '../node/peers.ts';
import type { Cancel } from '../node/ports.ts';
import type { Conduct } from './conduct.ts';
import { type Context, onUpkeep, ownProtocolId } from './context.ts';
import { FetchClient } from './fetch/client.ts';
import { Caller, type PeerKind } from './requests/caller.ts';
import { ByteBudget } from './throttle.ts';

export interface Member {
  readonly id: PeerId;
  readonly kind: PeerKind;
  readonly caller: Caller;
  readonly peer: Peer;
}

export interface PeerDescription {
  readonly id: PeerId;
  readonly address: string;
  readonly transport: 'tcp' | 'websocket' | 'webrtc' | 'webrtc-direct' | 'relay';
  /** False while the peer is reached only through a relay, which serves for signalling alone. */
  readonly direct: boolean;
  readonly inbound: boolean;
  /** As the peer presents itself; `other` also until it has done so. */
  readonly kind: PeerKind;
  readonly latencyMs: number | null;
}

export const EXCHANGE_PROTOCOL = 'peers/1';

/** A connection has this long to be identified and to start gossip. */
export const SETTLING_MS = 20_000;

function isDirect(connection: Connection): boolean {
  return connection.status === 'open' && connection.direct && !connection.limits;
}

function transportOf({ remoteAddr }: Connection): PeerDescription['transport'] {
  const names = new Set(remoteAddr.getComponents().map(({ name }) => name));
  if (names.has('webrtc')) return 'webrtc';
  if (names.has('p2p-circuit')) return 'relay';
  if (names.has('webrtc-direct')) return 'webrtc-direct';
  return names.has('ws') || names.has('wss') ? 'websocket' : 'tcp';
}

function hangUp(connection: Connection): void {
  connection.close().catch((error: Error) => connection.abort(error));
}

export class Roster {
  private readonly members = new Map<PeerId, Member>();
  private readonly listeners = new Set<(joined: Member | null) => void>();
  private readonly budget: ByteBudget;

  /** @param gossipsWith The router never reopens a stream that broke, so such a peer must connect anew. */
  constructor(
    private readonly context: Context,
    private readonly conduct: Conduct,
    gossipsWith: (peer: PeerId) => boolean,
  ) {
    const { libp2p } = context;
    this.budget = new ByteBudget(context.limits);
    libp2p.addEventListener('peer:identify', ({ detail }) => this.admit(detail));
    libp2p.addEventListener('connection:close', ({ detail }) => {
      if (!this.connectionTo(detail.remotePeer)) this.remove(detail.remotePeer.toString());
    });
    // The peer store would otherwise keep a record of every visitor.
    libp2p.addEventListener('peer:disconnect', ({ detail }) => {
      libp2p.peerStore.delete(detail).catch(() => undefined);
    });
    onUpkeep(context, () => {
      for (const connection of libp2p.getConnections().filter(isDirect)) {
        const id = connection.remotePeer.toString();
        const isSettled = Date.now() - connection.timeline.open > SETTLING_MS;
        if (isSettled && !(this.members.has(id) && gossipsWith(id))) hangUp(connection);
      }
    });
  }

  get size(): number {
    return this.members.size;
  }

  get(id: PeerId): Member | undefined {
    return this.members.get(id);
  }

  /** The most useful first. */
  ranked(): Member[] {
    return [...this.members.values()].sort((a, b) => a.caller.cost - b.caller.cost);
  }

  /** The listener gets the member that joined, or null when one left. */
  onChange(listener: (joined: Member | null) => void): Cancel {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  expel(id: PeerId): void {
    this.remove(id);
    for (const connection of this.context.libp2p.getConnections())
      if (connection.remotePeer.toString() === id) hangUp(connection);
  }

  describe(): PeerDescription[] {
    const described = new Map<PeerId, PeerDescription>();
    for (const connection of this.context.libp2p.getConnections()) {
      const id = connection.remotePeer.toString();
      if (connection.status !== 'open' || this.conduct.isBanned(id) || described.get(id)?.direct) continue;
      const member = this.members.get(id);
      described.set(id, {
        id,
        address: connection.remoteAddr.toString(),
        transport: transportOf(connection),
        direct: isDirect(connection),
        inbound: connection.direction === 'inbound',
        kind: member?.kind ?? 'other',
        latencyMs: connection.rtt ?? member?.caller.latencyMs ?? null,
      });
    }
    return [...described.values()];
  }

  private connectionTo(peer: Libp2pPeerId): Connection | undefined {
    return this.context.libp2p.getConnections(peer).find(isDirect);
  }

  private admit({ peerId, connection, protocols, agentVersion }: IdentifyResult): void {
    const { context, conduct, budget } = this;
    const id = peerId.toString();
    if (!isDirect(connection) || this.members.has(id) || conduct.isBanned(id)) return;
    const isOurs = protocols.includes(ownProtocolId(context.params, EXCHANGE_PROTOCOL));
    if (!isOurs && transportOf(connection).startsWith('webrtc')) return hangUp(connection);
    const kind = isOurs ? 'meshlight' : agentVersion === 'go-spacemesh' ? 'go' : 'other';
    const caller: Caller = new Caller({
      context,
      conduct,
      budget,
      id,
      kind,
      isTab: transportOf(connection) === 'webrtc',
      connection: () => (this.members.get(id)?.caller === caller ? this.connectionTo(peerId) : undefined),
    });
    const member: Member = { id, kind, caller, peer: new FetchClient(caller) };
    this.members.set(id, member);
    context.log('debug', 'a peer joined', { peer: id, kind, transport: transportOf(connection) });
    for (const listener of [...this.listeners]) listener(member);
  }

  private remove(id: PeerId): void {
    const member = this.members.get(id);
    if (!member) return;
    this.members.delete(id);
    member.caller.release();
    this.context.log('debug', 'a peer left', { peer: id });
    for (const listener of [...this.listeners]) listener(null);
  }
}
