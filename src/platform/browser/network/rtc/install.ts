/** Gives a worker the RTC classes. @libp2p/webrtc reads them as it loads, so import this module before it. */
import { ConnectionStandIn } from './connection-stand-in.ts';

/** A description or a candidate only has to reach the page, whose methods take plain fields. */
function PlainFields(fields: object): object {
  return { ...fields };
}

Object.assign(globalThis, {
  RTCPeerConnection: ConnectionStandIn,
  RTCSessionDescription: PlainFields,
  RTCIceCandidate: PlainFields,
});
