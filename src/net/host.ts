/** The libp2p node under a link: Noise with Go's prologue, yamux, identify and the rules for who may connect. */
import { generateKeyPair, generateKeyPairFromSeed } from '@libp2p/crypto/keys';
import { identify } from '@libp2p/identify';
import type { ConnectionGater, Libp2p, PeerId as Libp2pPeerId } from '@libp2p/interface';
import { noise } from '@libp2p/noise';
import { yamux } from '@libp2p/yamux';
import { createLibp2p, type Libp2pOptions } from 'libp2p';
import type { PeerId } from '../node/peers.ts';
import { lastGenesisLayer } from '../protocol/calendar.ts';
import { utf8 } from '../protocol/codec/bytes.ts';
import type { NetworkParams } from '../protocol/params.ts';
import { DIAL_MS } from './dialer.ts';
import { gossipRouter, type Router } from './gossip/router.ts';
import { SETTLING_MS } from './roster.ts';
import { TokenBucket } from './throttle.ts';

/** What differs between platforms. `browser.ts` and `headless.ts` each give one. */
export interface Preset {
  readonly transports: NonNullable<Libp2pOptions['transports']>;
  readonly listen?: readonly string[];
  /** Addresses to give out besides those listened on, such as a proxy's. */
  readonly announce?: readonly string[];
  readonly services?: Libp2pOptions['services'];
  /** Inbound connections are refused beyond this many peers. */
  readonly maxPeers?: number;
  /** Other tabs are dialled while there are fewer peers than this. None by default. */
  readonly wantedPeers?: number;
  /** Forward gossip to every peer, and not to Go's mesh of 4 to 8: a gateway may be a tab's only peer. */
  readonly forwardToAll?: boolean;
}

export type Host = Libp2p<{ router: Router }>;

export interface Doorkeeper {
  isBanned(peer: PeerId): boolean;
}

const DEFAULT_MAX_PEERS = 64;
/** A relayed one for signalling and a direct one, each dialled from both ends at once. */
const MAX_CONNECTIONS_PER_PEER = 4;

export function prologueOf(params: NetworkParams): string {
  return `${params.genesisId}-${lastGenesisLayer(params)}`;
}

function gaterOf(host: () => Host, maxPeers: number, doorkeeper: Doorkeeper): ConnectionGater {
  const isBanned = (peer: Libp2pPeerId): boolean => doorkeeper.isBanned(peer.toString());
  const hasNoRoomFor = (peer: Libp2pPeerId): boolean => {
    const connections = host().getConnections(peer).length;
    return connections === 0 ? host().getPeers().length >= maxPeers : connections >= MAX_CONNECTIONS_PER_PEER;
  };
  // Answering a call costs a tab one of its few peer connections, whether or not the call succeeds.
  const calls = new TokenBucket(1 / 60, 30);
  return {
    // In a browser the default refuses private addresses and plain WebSockets, which is where small networks live.
    denyDialMultiaddr: () => false,
    denyDialPeer: isBanned,
    denyOutboundEncryptedConnection: isBanned,
    denyInboundEncryptedConnection: (peer) => isBanned(peer) || hasNoRoomFor(peer),
    denyInboundRelayedConnection: (_relay, peer) => isBanned(peer) || hasNoRoomFor(peer) || !calls.take(),
  };
}

/** The host is not started yet, so that every protocol can be in place before the first peer arrives. */
export async function createHost(
  options: Preset & { readonly params: NetworkParams; readonly seed?: Uint8Array },
  doorkeeper: Doorkeeper,
): Promise<Host> {
  const { params, seed, maxPeers = DEFAULT_MAX_PEERS } = options;
  const host: Host = await createLibp2p({
    start: false,
    privateKey: await (seed ? generateKeyPairFromSeed('Ed25519', seed) : generateKeyPair('Ed25519')),
    nodeInfo: { userAgent: 'meshlight' },
    addresses: { listen: [...(options.listen ?? [])], appendAnnounce: [...(options.announce ?? [])] },
    transports: options.transports,
    connectionEncrypters: [noise({ prologueBytes: utf8(prologueOf(params)) })],
    // A Go node opens a stream for each of its protocols as soon as it is connected.
    streamMuxers: [yamux({ maxEarlyStreams: 64 })],
    connectionGater: gaterOf(() => host, maxPeers, doorkeeper),
    connectionManager: {
      maxConnections: maxPeers * MAX_CONNECTIONS_PER_PEER,
      // A classroom, or everyone behind a proxy, arrives from one address and all at once.
      inboundConnectionThreshold: maxPeers,
      maxIncomingPendingConnections: maxPeers,
      inboundUpgradeTimeout: DIAL_MS,
      dialTimeout: DIAL_MS,
      addressDialTimeout: DIAL_MS,
      // The dialer redials, with its own back-off.
      reconnectRetries: 0,
    },
    connectionMonitor: { pingTimeout: { minTimeout: SETTLING_MS } },
    services: {
      ...options.services,
      identify: identify({ timeout: SETTLING_MS }),
      router: gossipRouter(options.forwardToAll ? maxPeers : undefined),
    },
  });
  return host;
}
