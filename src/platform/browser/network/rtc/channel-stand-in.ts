/** The part of `RTCDataChannel` that @libp2p/webrtc uses, for a channel that lives on the page. */
import { Emitter } from './emitter.ts';
import type { ChannelNews, Order } from './messages.ts';

/** The channel that libp2p's dialler opens only to get the connection going. */
const INIT_LABEL = 'init';

export class ChannelStandIn extends Emitter {
  /** Counts from `send` until the page's channel has let go of the bytes, which gives libp2p its back-pressure. */
  bufferedAmount = 0;
  private isGoneOnPage = false;

  constructor(
    readonly id: number,
    readonly label: string,
    public readyState: RTCDataChannelState,
    private readonly order: (order: Order) => void,
  ) {
    super();
  }

  send(bytes: Uint8Array): void {
    if (this.readyState !== 'open') throw new DOMException('The channel is not open', 'InvalidStateError');
    this.bufferedAmount += bytes.length;
    // A copy, since the bytes may be a view of a buffer that is still in use.
    this.order({ type: 'send', channel: this.id, data: new Uint8Array(bytes).buffer });
  }

  close(): void {
    if (this.readyState === 'closing' || this.readyState === 'closed') return;
    this.readyState = 'closing';
    if (this.isGoneOnPage) queueMicrotask(() => this.end());
    else this.order({ type: 'close-channel', channel: this.id });
  }

  hear(news: ChannelNews): void {
    switch (news.type) {
      case 'open':
        if (this.readyState !== 'connecting') return;
        this.readyState = 'open';
        return this.emit('open');
      case 'message':
        return this.emit('message', { data: news.data });
      case 'drained':
        this.bufferedAmount -= news.bytes;
        if (this.bufferedAmount === 0) this.emit('bufferedamountlow');
        return;
      case 'error':
        return this.emit('error', { error: new Error(news.message) });
      case 'closed':
        this.isGoneOnPage = true;
        if (!this.mustSeemOpen) this.end();
    }
  }

  end(): void {
    if (this.readyState === 'closed') return;
    this.readyState = 'closed';
    this.emit('close');
  }

  /**
   * The answering side can close the init channel before the dialler has looked at it. The dialler would then
   * wait for an `open` event that has come and gone, so the channel stays open until the dialler closes it.
   */
  private get mustSeemOpen(): boolean {
    return this.label === INIT_LABEL && this.id > 0 && this.readyState === 'open';
  }
}
