/**
 * The transports of a tab: WebSocket and WebRTC-direct to a gateway, and WebRTC to other tabs, signalled through
 * the gateway's relay. In a worker, put stand-ins for the RTC classes in place before this module loads.
 */
import './polyfill.ts';
import { circuitRelayTransport } from '@libp2p/circuit-relay-v2';
import { webRTC, webRTCDirect } from '@libp2p/webrtc';
import { webSockets } from '@libp2p/websockets';
import type { Preset } from './host.ts';
import { KIB } from './limits.ts';

export interface BrowserOptions {
  /** The network's own STUN and TURN servers. With none, tabs connect only where they can reach each other. */
  readonly iceServers: readonly RTCIceServer[];
}

export function browserPreset({ iceServers }: BrowserOptions): Preset {
  const rtc = {
    // Always a list: without one the library turns to public STUN servers.
    rtcConfiguration: (): RTCConfiguration => ({ iceServers: [...iceServers] }),
    // Every browser takes frames of this size, and a larger one can close the channel.
    dataChannel: { maxMessageSize: 16 * KIB },
    maxEarlyStreams: 64,
  };
  return {
    transports: [webSockets(), circuitRelayTransport(), webRTC(rtc), webRTCDirect(rtc)],
    listen: ['/p2p-circuit', '/webrtc'],
    wantedPeers: 5,
    maxPeers: 16,
  };
}
