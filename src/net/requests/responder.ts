/** Answers requests, at a bounded pace and with bounded memory for each peer. It trusts nothing in a request. */
import type { Connection, Stream } from '@libp2p/interface';
import type { PeerId } from '../../node/peers.ts';
import { encode } from '../../protocol/codec/scale.ts';
import { InvalidError, MeshlightError } from '../../protocol/errors.ts';
import type { Conduct } from '../conduct.ts';
import { type Context, reasonOf } from '../context.ts';
import { ByteBudget, Lane } from '../throttle.ts';
import { Deadline } from './deadline.ts';
import { MAX_REQUEST_BYTES, readRequest, replyCodec, type RequestProtocol } from './framing.ts';

/** Throwing a `MeshlightError` sends an error reply. */
export type Answer = (request: Uint8Array, from: PeerId) => Uint8Array;

/** Lets a few requests past the queue in, so that they are told why they fail. */
const SPARE_STREAMS = 8;
/** At most 3 bytes each, so they fit the reply's 1024. */
const MAX_ERROR_CHARS = 300;

function errorReply(message: string): Uint8Array {
  return encode(replyCodec, {
    data: new Uint8Array(),
    error: message.slice(0, MAX_ERROR_CHARS) || 'refused',
  });
}

/** Resolves once both ends are closed, so that a reply counts against its peer for as long as we hold it. */
async function deliver(stream: Stream, reply: Uint8Array): Promise<void> {
  stream.send(reply);
  await stream.close();
  if (stream.status === 'open' || stream.status === 'closing')
    await new Promise((resolve) => stream.addEventListener('close', resolve, { once: true }));
}

export class Responder {
  private readonly lanes = new Map<PeerId, Map<RequestProtocol, Lane>>();
  private readonly budget: ByteBudget;

  constructor(
    private readonly context: Context,
    private readonly conduct: Conduct,
  ) {
    this.budget = new ByteBudget(context.limits);
    context.libp2p.addEventListener('peer:disconnect', ({ detail }) => {
      this.lanes.get(detail.toString())?.forEach((lane) => lane.release());
      this.lanes.delete(detail.toString());
    });
  }

  handle(protocol: RequestProtocol, answer: Answer): Promise<void> {
    const streams = protocol.pace.concurrent + protocol.pace.queue + SPARE_STREAMS;
    return this.context.libp2p.handle(
      protocol.id,
      (stream, connection) => this.respond(protocol, answer, stream, connection),
      { maxInboundStreams: streams, maxOutboundStreams: streams },
    );
  }

  private async respond(
    protocol: RequestProtocol,
    answer: Answer,
    stream: Stream,
    connection: Connection,
  ): Promise<void> {
    const from = connection.remotePeer.toString();
    const deadline = new Deadline(this.context.limits);
    deadline.guard(stream);
    try {
      const request = await readRequest(deadline.read(stream));
      if (request === null || connection.status !== 'open') throw new Error('the request ended early');
      stream.maxReadBufferLength = MAX_REQUEST_BYTES;
      await this.laneOf(from, protocol)
        .run(() => this.send(stream, from, () => answer(request, from)))
        .catch((error: unknown) => this.refuse(stream, error));
    } catch (error) {
      this.context.counters.requestsRefused++;
      const reason = reasonOf(error);
      this.context.log('debug', 'a request went unanswered', { peer: from, protocol: protocol.id, reason });
      stream.abort(new Error(reason));
      if (error instanceof InvalidError) this.conduct.ban(from, reason);
    } finally {
      deadline.clear();
    }
  }

  private async send(stream: Stream, to: PeerId, answer: () => Uint8Array): Promise<void> {
    if (stream.writeStatus !== 'writable') throw new Error('the peer gave up');
    const data = this.blameless(answer);
    if (data.length > this.context.limits.replyBytes)
      throw new MeshlightError('net.reply-size', 'the reply would be too large');
    if (!this.budget.take(to, data.length))
      throw new MeshlightError('net.busy', 'too many replies are unread');
    try {
      await deliver(stream, encode(replyCodec, { data, error: '' }));
      this.context.counters.requestsServed++;
      this.context.counters.replyBytesSent += data.length;
    } finally {
      this.budget.giveBack(to, data.length);
    }
  }

  /** A bug of ours goes to the log, and the peer learns nothing about it. */
  private blameless(answer: () => Uint8Array): Uint8Array {
    try {
      return answer();
    } catch (error) {
      if (error instanceof MeshlightError) throw error;
      this.context.log('error', 'a request handler failed', { reason: reasonOf(error) });
      throw new MeshlightError('net.internal', 'internal error');
    }
  }

  private async refuse(stream: Stream, error: unknown): Promise<void> {
    if (!(error instanceof MeshlightError)) throw error;
    await deliver(stream, errorReply(error.message));
    this.context.counters.requestsRefused++;
  }

  private laneOf(peer: PeerId, protocol: RequestProtocol): Lane {
    const lanes = this.lanes.get(peer) ?? new Map<RequestProtocol, Lane>();
    const lane = lanes.get(protocol) ?? new Lane(protocol.pace);
    this.lanes.set(peer, lanes.set(protocol, lane));
    return lane;
  }
}
