/** The transports of a gateway: TCP to Go nodes, WebSocket and WebRTC-direct to tabs, and a relay between tabs. */
import './polyfill.ts';
import { createHash, X509Certificate } from 'node:crypto';
import {
  circuitRelayServer,
  type CircuitRelayServerComponents,
  type CircuitRelayService,
} from '@libp2p/circuit-relay-v2';
import type { Libp2pEvents, TypedEventTarget } from '@libp2p/interface';
import { tcp } from '@libp2p/tcp';
import { MeshlightError } from '../protocol/errors.ts';
import { reasonOf } from './context.ts';
import type { Preset } from './host.ts';
import { KIB } from './limits.ts';
import { listenAddressOf, nodeWebSockets, type WebServer } from './node-websockets.ts';

/** In PEM. */
interface Certificate {
  readonly key: string;
  readonly cert: string;
}

export interface HeadlessOptions {
  /** Such as `/ip4/127.0.0.1/tcp/7513` and `/ip4/127.0.0.1/udp/7514/webrtc-direct`. */
  readonly listen?: readonly string[];
  /** Servers that are listening already. Their `upgrade` requests become connections; closing them is the caller's. */
  readonly webServers?: readonly WebServer[];
  readonly announce?: readonly string[];
  /** An ECDSA P-256 certificate. Its hash is part of a WebRTC-direct address, which without one changes on each start. */
  readonly webRtcCertificate?: Certificate;
  /** Certificates in PEM to trust, in place of the system's, when dialling a secure WebSocket. */
  readonly trustedCertificates?: readonly string[];
  readonly maxPeers?: number;
}

const DEFAULT_MAX_PEERS = 512;
const SHA256_MULTIHASH = Uint8Array.of(0x12, 32);

type RelayComponents = CircuitRelayServerComponents & { events: TypedEventTarget<Libp2pEvents> };

/** Circuits carry the offer and answer of a WebRTC call, and are too short and thin for anything else. */
function signallingRelay(maxPeers: number): (components: RelayComponents) => CircuitRelayService {
  return (components) => {
    const relay = circuitRelayServer({
      reservations: {
        maxReservations: maxPeers,
        defaultDurationLimit: 60_000,
        defaultDataLimit: BigInt(128 * KIB),
      },
    })(components);
    // The library keeps a reservation for hours after its tab has closed, so visitors would use them all up.
    components.events.addEventListener('peer:disconnect', ({ detail: peer }) => {
      relay.reservations.get(peer)?.signal.clear();
      relay.reservations.delete(peer);
    });
    return relay;
  };
}

function withHash({ key, cert }: Certificate): { privateKey: string; pem: string; certhash: string } {
  const digest = createHash('sha256').update(new X509Certificate(cert).raw).digest();
  const certhash = `u${Buffer.concat([SHA256_MULTIHASH, digest]).toString('base64url')}`;
  return { privateKey: key, pem: cert, certhash };
}

async function webRtcDirect(certificate?: Certificate): Promise<Preset['transports'][number]> {
  const library = await import('@libp2p/webrtc').catch((error: unknown) => {
    const message = `WebRTC-direct needs the optional package @libp2p/webrtc: ${reasonOf(error)}`;
    throw new MeshlightError('net.no-webrtc', message);
  });
  return library.webRTCDirect({
    // Always a list: without one the library turns to public STUN servers.
    rtcConfiguration: { iceServers: [] },
    certificate: certificate && withHash(certificate),
  });
}

export async function headlessPreset(options: HeadlessOptions = {}): Promise<Preset> {
  const { listen = [], webServers = [], maxPeers = DEFAULT_MAX_PEERS } = options;
  const transports = [tcp(), nodeWebSockets(webServers, options.trustedCertificates)];
  const wantsWebRtc = listen.some((address) => address.includes('/webrtc-direct'));
  return {
    transports: wantsWebRtc ? [...transports, await webRtcDirect(options.webRtcCertificate)] : transports,
    listen: [...listen, ...webServers.map(listenAddressOf)],
    announce: options.announce,
    services: { relay: signallingRelay(maxPeers) },
    maxPeers,
    forwardToAll: true,
  };
}
