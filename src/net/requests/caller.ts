/** Sends requests to one peer at the pace it allows, and keeps the record by which peers are ranked. */
import type { Connection, Stream } from '@libp2p/interface';
import type { PeerId } from '../../node/peers.ts';
import { concatBytes } from '../../protocol/codec/bytes.ts';
import { decode, type Decoded } from '../../protocol/codec/scale.ts';
import { InvalidError, MeshlightError } from '../../protocol/errors.ts';
import type { Conduct } from '../conduct.ts';
import { type Context, reasonOf } from '../context.ts';
import { type ByteBudget, Lane } from '../throttle.ts';
import { Deadline } from './deadline.ts';
import { frameRequest, REPLY_OVERHEAD_BYTES, replyCodec, type RequestProtocol } from './framing.ts';

export type PeerKind = 'go' | 'meshlight' | 'other';

const MAX_WAITING_CALLS = 8192;
/** The weight of the newest request in a peer's running averages. */
const RECENCY = 0.2;
const ASSUMED_LATENCY_MS = 100;
/** Chunks are joined in runs of this many, so that a drip of tiny ones costs no more than its bytes. */
const MAX_LOOSE_CHUNKS = 1024;
/** Failures that begin on our side. */
const BLAMELESS = new Set(['net.busy', 'fetch.unsafe']);
const FAULTS = new Set(['net.stalled', 'net.reply-size', 'net.garbled']);
/** Another tab may be hidden, syncing or on a phone, while small requests make it look quick. */
const TAB_COST_FACTOR = 8;

export interface CallerOptions {
  readonly context: Context;
  readonly conduct: Conduct;
  readonly budget: ByteBudget;
  readonly id: PeerId;
  readonly kind: PeerKind;
  /** Reached over WebRTC that a relay set up, as only tabs are. */
  readonly isTab: boolean;
  /** The direct connection to use, while there is one. */
  readonly connection: () => Connection | undefined;
}

export class Caller {
  /** Null before the first reply. */
  latencyMs: number | null = null;
  private helpfulness = 1;
  private lastFaultMs = -Infinity;
  private readonly lanes = new Map<RequestProtocol, Lane>();

  constructor(readonly options: CallerOptions) {}

  /** The time that a useful answer is expected to take. */
  get cost(): number {
    const answerMs = ASSUMED_LATENCY_MS + (this.latencyMs ?? ASSUMED_LATENCY_MS);
    return ((this.options.isTab ? TAB_COST_FACTOR : 1) * answerMs) / this.helpfulness ** 4;
  }

  /** @param share How much of what was asked for the peer gave, from 0 to 1. */
  credit(share: number): void {
    this.helpfulness += RECENCY * (Math.max(share, 0.01) - this.helpfulness);
  }

  isFree(protocol: RequestProtocol): boolean {
    return this.laneOf(protocol).isFree;
  }

  /**
   * @param request Runs at the last moment before sending, and may refuse.
   * @param read Turns the reply's data into the result. Its `InvalidError` counts against the peer.
   */
  call<T>(protocol: RequestProtocol, request: () => Uint8Array, read: (data: Uint8Array) => T): Promise<T> {
    const { counters, limits } = this.options.context;
    const replyBytes = (protocol.dataBytes ?? limits.replyBytes) + REPLY_OVERHEAD_BYTES;
    return this.laneOf(protocol).run(async () => {
      const startMs = performance.now();
      counters.requestsSent++;
      try {
        const reply = await this.exchange(protocol.id, () => frameRequest(request()), replyBytes);
        const result = read(unwrap(reply));
        const tookMs = performance.now() - startMs;
        this.latencyMs = (this.latencyMs ?? tookMs) * (1 - RECENCY) + tookMs * RECENCY;
        this.credit(1);
        return result;
      } catch (error) {
        counters.requestsFailed++;
        this.blame(protocol, error, startMs);
        throw error;
      }
    });
  }

  /** Sends bytes as they are on a new stream, and reads until the peer closes it. */
  async exchange(protocolId: string, request: () => Uint8Array, maxBytes: number): Promise<Uint8Array> {
    const deadline = new Deadline(this.options.context.limits);
    let stream: Stream | undefined;
    try {
      stream = await this.options.connection()?.newStream(protocolId, { signal: deadline.signal });
      if (!stream) throw new Error('it is no longer connected');
      deadline.guard(stream);
      stream.send(request());
      // Should closing fail, so does reading.
      stream.close().catch(() => undefined);
      const reply = await this.collect(deadline.read(stream), maxBytes);
      // A stream also ends quietly when its connection does, and a reply cut short by that is no lie.
      if (!this.options.connection()) throw new Error('it is no longer connected');
      return reply;
    } catch (cause) {
      const error = asPeerError(deadline.signal.aborted ? deadline.signal.reason : cause, protocolId);
      stream?.abort(error);
      throw error;
    } finally {
      deadline.clear();
    }
  }

  /** Call when the peer is gone. */
  release(): void {
    for (const lane of this.lanes.values()) lane.release();
  }

  private async collect(chunks: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Uint8Array> {
    const { budget, id, context } = this.options;
    const joined: Uint8Array[] = [];
    const loose: Uint8Array[] = [];
    let heldBytes = 0;
    try {
      for await (const chunk of chunks) {
        if (heldBytes + chunk.length > maxBytes)
          throw new MeshlightError('net.reply-size', `the reply has more than ${maxBytes} bytes`);
        if (!budget.take(id, chunk.length))
          throw new MeshlightError('net.busy', 'too many replies are on their way');
        heldBytes += chunk.length;
        if (loose.push(chunk) === MAX_LOOSE_CHUNKS) joined.push(concatBytes(...loose.splice(0)));
      }
      return concatBytes(...joined, ...loose);
    } finally {
      budget.giveBack(id, heldBytes);
      context.counters.replyBytesReceived += heldBytes;
    }
  }

  private blame(protocol: RequestProtocol, error: unknown, startMs: number): void {
    if (!(error instanceof MeshlightError) || BLAMELESS.has(error.code)) return;
    this.credit(0);
    const isSlow = error.code === 'net.stalled';
    const isFault = error instanceof InvalidError || FAULTS.has(error.code);
    // Requests that were under way together count once: one hiccup stalls them all, or cuts them all short.
    if (!isFault || startMs < this.lastFaultMs) return;
    this.lastFaultMs = performance.now();
    this.options.conduct.strike(
      this.options.id,
      `${protocol.id}: ${error.message}`,
      isSlow ? 'slow' : 'invalid',
    );
  }

  private laneOf(protocol: RequestProtocol): Lane {
    const { perSecond, concurrent } = protocol.pace;
    const lane =
      this.lanes.get(protocol) ??
      new Lane({
        perSecond: this.options.kind === 'meshlight' ? perSecond : (protocol.goPerSecond ?? perSecond),
        concurrent,
        queue: MAX_WAITING_CALLS,
      });
    this.lanes.set(protocol, lane);
    return lane;
  }
}

function asPeerError(cause: unknown, protocolId: string): MeshlightError {
  if (cause instanceof MeshlightError) return cause;
  if (cause instanceof Error && cause.name === 'UnsupportedProtocolError')
    return new MeshlightError('net.refused', `the peer does not offer ${protocolId}`);
  return new MeshlightError('net.lost', `the link to the peer failed: ${reasonOf(cause)}`);
}

/** Not an `InvalidError`, for which the node drops a peer at once: one whose own deadline passes stops in mid-reply. */
function readEnvelope(reply: Uint8Array): Decoded<typeof replyCodec> {
  try {
    return decode(replyCodec, reply);
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    throw new MeshlightError('net.garbled', `the reply is cut short or garbled: ${error.message}`);
  }
}

/** A Go node with a full queue closes the stream without a word. */
function unwrap(reply: Uint8Array): Uint8Array {
  const { data, error } = reply.length > 0 ? readEnvelope(reply) : { data: reply, error: '' };
  if (error !== '' || data.length === 0)
    throw new MeshlightError('net.refused', `the peer refused: ${error || 'no reason given'}`);
  return data;
}
