/** What the RTC stand-ins in a worker and the real objects on the page say to each other over their port. */

export type RtcMethod =
  'createOffer' | 'createAnswer' | 'setLocalDescription' | 'setRemoteDescription' | 'addIceCandidate';

/** The worker numbers its channels up from 1 and the page down from -1, so neither has to ask. */
interface OnChannel {
  readonly channel: number;
}

export type Order =
  | { readonly type: 'create'; readonly iceServers: RTCIceServer[] }
  | { readonly type: 'call'; readonly call: number; readonly method: RtcMethod; readonly argument?: object }
  | { readonly type: 'read'; readonly bytes: number }
  | { readonly type: 'close' }
  | (OnChannel & {
      readonly type: 'open-channel';
      readonly label: string;
      readonly init?: RTCDataChannelInit;
    })
  | (OnChannel & { readonly type: 'send'; readonly data: ArrayBuffer })
  | (OnChannel & { readonly type: 'close-channel' });

export type ChannelNews =
  | { readonly type: 'open' | 'closed' }
  | { readonly type: 'message'; readonly data: ArrayBuffer }
  | { readonly type: 'drained'; readonly bytes: number }
  | { readonly type: 'error'; readonly message: string };

export type News =
  | { readonly type: 'answer'; readonly call: number; readonly result?: RTCSessionDescriptionInit }
  | { readonly type: 'refusal'; readonly call: number; readonly message: string }
  | { readonly type: 'state'; readonly state: RTCPeerConnectionState }
  | { readonly type: 'candidate'; readonly candidate: RTCIceCandidateInit }
  | (OnChannel & { readonly type: 'channel'; readonly label: string; readonly isOpen: boolean })
  | (OnChannel & ChannelNews);

export type Envelope<Message> = readonly [connection: number, message: Message];

/** What a message costs while it waits on the port. Tiny ones cost more than their bytes. */
export const heldBytesOf = (data: ArrayBuffer): number => data.byteLength + 256;

export function post(port: MessagePort, connection: number, message: Order | News): void {
  port.postMessage([connection, message], 'data' in message ? [message.data] : []);
}
