/**
 * The page's side of WebRTC: it owns the real connections and works them on the worker's orders.
 * It trusts the worker and not the far end, and closes every connection that it makes.
 */
import { type Envelope, heldBytesOf, type News, type Order, post, type RtcMethod } from './messages.ts';

/** Longer than any dial. It catches a connection that the worker has lost track of. */
const CONNECT_MS = 60_000;
/** A data channel cannot tell its sender to wait, so a peer that gets this far ahead of the worker is cut off. */
const MAX_UNREAD_BYTES = 64 * 2 ** 20;

export interface RtcHost {
  /** For the worker's `attachPage`. */
  readonly workerPort: MessagePort;
  close(): void;
}

interface HostedChannel {
  readonly real: RTCDataChannel;
  sentBytes: number;
}

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

class HostedConnection {
  private readonly real: RTCPeerConnection;
  private readonly channels = new Map<number, HostedChannel>();
  private readonly deadline: ReturnType<typeof setTimeout>;
  private lastChannel = 0;
  private unreadBytes = 0;

  constructor(
    iceServers: RTCIceServer[],
    private readonly maxUnreadBytes: number,
    private readonly tell: (news: News) => void,
    private readonly onClose: () => void,
  ) {
    const real = (this.real = new RTCPeerConnection({ iceServers }));
    this.deadline = setTimeout(() => this.close(), CONNECT_MS);
    real.onicecandidate = ({ candidate }) =>
      candidate && tell({ type: 'candidate', candidate: candidate.toJSON() });
    real.onconnectionstatechange = () => this.noteState(real.connectionState);
    real.ondatachannel = ({ channel }) => {
      const id = --this.lastChannel;
      this.adopt(id, channel);
      tell({ type: 'channel', channel: id, label: channel.label, isOpen: channel.readyState === 'open' });
    };
  }

  obey(order: Order): void {
    switch (order.type) {
      case 'call':
        return void this.call(order.method, order.argument).then(
          (result) => this.tell({ type: 'answer', call: order.call, result }),
          (error) => this.tell({ type: 'refusal', call: order.call, message: messageOf(error) }),
        );
      case 'open-channel':
        return this.tryOn(order.channel, () =>
          this.adopt(order.channel, this.real.createDataChannel(order.label, order.init)),
        );
      case 'send':
        return this.tryOn(order.channel, () => this.send(order.channel, order.data));
      case 'close-channel':
        return this.channels.get(order.channel)?.real.close();
      case 'read':
        this.unreadBytes -= order.bytes;
        return;
      case 'close':
        return this.close();
    }
  }

  close(): void {
    clearTimeout(this.deadline);
    this.real.close();
    this.channels.clear();
    this.onClose();
  }

  private noteState(state: RTCPeerConnectionState): void {
    if (state === 'failed' || state === 'closed') return this.close();
    if (state === 'connected') {
      clearTimeout(this.deadline);
      // When the far end hangs up, this says so at once and the connection's own state half a minute later.
      const transport = this.real.sctp?.transport;
      if (transport) transport.onstatechange = () => transport.state === 'closed' && this.close();
    }
    this.tell({ type: 'state', state });
  }

  private async call(method: RtcMethod, argument?: object): Promise<RTCSessionDescriptionInit | undefined> {
    if (method === 'createOffer' || method === 'createAnswer') {
      const { type, sdp } = await this.real[method]();
      return { type, sdp };
    }
    if (method === 'addIceCandidate') await this.real.addIceCandidate(argument);
    else await this.real[method](argument as RTCSessionDescriptionInit);
  }

  private adopt(channel: number, real: RTCDataChannel): void {
    const hosted = { real, sentBytes: 0 };
    this.channels.set(channel, hosted);
    real.binaryType = 'arraybuffer';
    real.onopen = () => this.tell({ type: 'open', channel });
    real.onmessage = ({ data }) => this.receive(channel, data);
    real.onerror = ({ error }) => this.tell({ type: 'error', channel, message: messageOf(error) });
    real.onbufferedamountlow = () => {
      const bytes = hosted.sentBytes - real.bufferedAmount;
      hosted.sentBytes -= bytes;
      this.tell({ type: 'drained', channel, bytes });
    };
    real.onclose = () => {
      this.channels.delete(channel);
      this.tell({ type: 'closed', channel });
    };
  }

  /** The worker hears of a close a moment late, and what it sends meanwhile has nowhere to go. */
  private send(channel: number, data: ArrayBuffer): void {
    const hosted = this.channels.get(channel);
    if (hosted?.real.readyState !== 'open') return;
    hosted.real.send(data);
    hosted.sentBytes += data.byteLength;
  }

  private receive(channel: number, data: unknown): void {
    if (!(data instanceof ArrayBuffer)) return this.close();
    this.unreadBytes += heldBytesOf(data);
    if (this.unreadBytes > this.maxUnreadBytes) this.close();
    else this.tell({ type: 'message', channel, data });
  }

  private tryOn(channel: number, act: () => void): void {
    try {
      act();
    } catch (error) {
      this.channels.get(channel)?.real.close();
      this.tell({ type: 'error', channel, message: messageOf(error) });
      this.tell({ type: 'closed', channel });
    }
  }
}

export function hostRtc(maxUnreadBytes = MAX_UNREAD_BYTES): RtcHost {
  const { port1: port, port2: workerPort } = new MessageChannel();
  const connections = new Map<number, HostedConnection>();

  function create(id: number, iceServers: RTCIceServer[]): void {
    const tell = (news: News): void => post(port, id, news);
    const onClose = (): void => {
      connections.delete(id);
      tell({ type: 'state', state: 'closed' });
    };
    try {
      connections.set(id, new HostedConnection(iceServers, maxUnreadBytes, tell, onClose));
    } catch {
      // WebRTC is switched off, or the tab has run out of connections. The dial fails, and gateways still serve.
      onClose();
    }
  }

  port.onmessage = ({ data: [id, order] }: MessageEvent<Envelope<Order>>) =>
    order.type === 'create' ? create(id, order.iceServers) : connections.get(id)?.obey(order);
  return {
    workerPort,
    close(): void {
      connections.forEach((connection) => connection.close());
      port.close();
    },
  };
}
