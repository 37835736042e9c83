/**
 * The part of `RTCPeerConnection` that @libp2p/webrtc 6.0.33 uses, for a worker, which has none of its own.
 * A tab can make only a few hundred real connections, so the page makes one only when there is an offer to
 * make or to answer.
 */
import { ChannelStandIn } from './channel-stand-in.ts';
import { Emitter } from './emitter.ts';
import { type Envelope, heldBytesOf, type News, type Order, post, type RtcMethod } from './messages.ts';

const READ_RECEIPT_BYTES = 2 ** 20;

type Description = RTCSessionDescriptionInit | undefined;

interface Call {
  resolve(result: Description): void;
  reject(error: Error): void;
}

const connections = new Map<number, ConnectionStandIn>();
let page: MessagePort | null = null;
let lastNumber = 0;

/** Takes the port that `hostRtc` gave the page. Call it before any connection is made. */
export function attachPage(port: MessagePort): void {
  page = port;
  port.onmessage = ({ data: [id, news] }: MessageEvent<Envelope<News>>) => connections.get(id)?.hear(news);
}

const closedError = (): Error => new DOMException('The connection is closed', 'InvalidStateError');

export class ConnectionStandIn extends Emitter {
  connectionState: RTCPeerConnectionState = 'new';
  localDescription: RTCSessionDescriptionInit | null = null;
  private readonly id = ++lastNumber;
  private readonly channels = new Map<number, ChannelStandIn>();
  private readonly calls = new Map<number, Call>();
  private readBytes = 0;

  constructor(private readonly configuration: RTCConfiguration = {}) {
    super();
  }

  /** The real connection makes its own, of the one kind that libp2p asks for. */
  static async generateCertificate(): Promise<object> {
    return {};
  }

  createOffer(): Promise<Description> {
    return this.call('createOffer');
  }

  createAnswer(): Promise<Description> {
    return this.call('createAnswer');
  }

  async setLocalDescription(description: RTCSessionDescriptionInit): Promise<void> {
    await this.call('setLocalDescription', description);
    this.localDescription = description;
  }

  async setRemoteDescription(description: RTCSessionDescriptionInit): Promise<void> {
    await this.call('setRemoteDescription', description);
  }

  async addIceCandidate(candidate: RTCIceCandidateInit): Promise<void> {
    await this.call('addIceCandidate', candidate);
  }

  createDataChannel(label: string, init?: RTCDataChannelInit): ChannelStandIn {
    if (this.connectionState === 'closed') throw closedError();
    const channel = ++lastNumber;
    this.order({ type: 'open-channel', channel, label, init });
    return this.adopt(channel, label, 'connecting');
  }

  close(): void {
    if (this.connectionState === 'closed') return;
    if (connections.has(this.id)) this.order({ type: 'close' });
    this.end();
  }

  hear(news: News): void {
    switch (news.type) {
      case 'answer':
      case 'refusal': {
        const call = this.calls.get(news.call);
        this.calls.delete(news.call);
        return news.type === 'answer' ? call?.resolve(news.result) : call?.reject(new Error(news.message));
      }
      case 'state':
        if (news.state === 'closed') this.end();
        else this.connectionState = news.state;
        return this.emit('connectionstatechange');
      case 'candidate':
        return this.emit('icecandidate', { candidate: { ...news.candidate, toJSON: () => news.candidate } });
      case 'channel': {
        const channel = this.adopt(news.channel, news.label, news.isOpen ? 'open' : 'connecting');
        return this.emit('datachannel', { channel });
      }
      default:
        if (news.type === 'message') this.noteRead(heldBytesOf(news.data));
        this.channels.get(news.channel)?.hear(news);
    }
  }

  private adopt(id: number, label: string, state: RTCDataChannelState): ChannelStandIn {
    const channel = new ChannelStandIn(id, label, state, (order) => this.order(order));
    this.channels.set(id, channel);
    channel.addEventListener('close', () => this.channels.delete(id));
    return channel;
  }

  private call(method: RtcMethod, argument?: object): Promise<Description> {
    if (this.connectionState === 'closed') return Promise.reject(closedError());
    return new Promise((resolve, reject) => {
      const call = ++lastNumber;
      this.order({ type: 'call', call, method, argument });
      this.calls.set(call, { resolve, reject });
    });
  }

  private order(order: Order): void {
    if (!page) throw new Error('the RTC stand-ins have no page');
    if (this.connectionState === 'closed') return;
    if (!connections.has(this.id)) {
      connections.set(this.id, this);
      post(page, this.id, { type: 'create', iceServers: this.configuration.iceServers ?? [] });
    }
    post(page, this.id, order);
  }

  private noteRead(bytes: number): void {
    this.readBytes += bytes;
    if (this.readBytes < READ_RECEIPT_BYTES) return;
    this.order({ type: 'read', bytes: this.readBytes });
    this.readBytes = 0;
  }

  private end(): void {
    this.connectionState = 'closed';
    connections.delete(this.id);
    for (const call of this.calls.values()) call.reject(closedError());
    this.calls.clear();
    queueMicrotask(() => this.channels.forEach((channel) => channel.end()));
  }
}
