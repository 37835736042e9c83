/** Go's request and reply, one pair to a stream. Our own protocols use the same. */
import * as varint from 'uint8-varint';
import { concatBytes } from '../../protocol/codec/bytes.ts';
import { byteString, struct, text } from '../../protocol/codec/scale.ts';
import { demand } from '../../protocol/errors.ts';
import { MIB } from '../limits.ts';
import type { Pace } from '../throttle.ts';

/** A Go node closes the connection over a longer one. */
export const MAX_REQUEST_BYTES = 10_240;
const MAX_PREFIX_BYTES = varint.encodingLength(MAX_REQUEST_BYTES);
const MAX_ERROR_BYTES = 1024;

/** The most that a reply adds to its data. */
export const REPLY_OVERHEAD_BYTES = MAX_ERROR_BYTES + 8;

export const replyCodec = struct({ data: byteString(260 * MIB), error: text(MAX_ERROR_BYTES) });

export interface RequestProtocol {
  readonly id: string;
  /** The most data that a reply can hold under the protocol's own rules, if that is little. */
  readonly dataBytes?: number;
  /** What we grant each peer, and so what we ask of a Meshlight peer. */
  readonly pace: Pace;
  /** What a stock Go node grants to all of its peers together. */
  readonly goPerSecond?: number;
}

function demandRequestSize(isWithin: boolean): void {
  demand(isWithin, 'net.request-size', `a request may have at most ${MAX_REQUEST_BYTES} bytes`);
}

export function frameRequest(body: Uint8Array): Uint8Array {
  demandRequestSize(body.length <= MAX_REQUEST_BYTES);
  return concatBytes(varint.encode(body.length), body);
}

/** Stops at the request's last byte, since Go keeps its end open while it waits for the reply. */
export async function readRequest(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array | null> {
  let received = new Uint8Array();
  for await (const chunk of chunks) {
    received = concatBytes(received, chunk.subarray(0, MAX_PREFIX_BYTES + MAX_REQUEST_BYTES));
    const prefixBytes = received.subarray(0, MAX_PREFIX_BYTES).findIndex((byte) => byte < 0x80) + 1;
    demandRequestSize(prefixBytes > 0 || received.length < MAX_PREFIX_BYTES);
    if (prefixBytes === 0) continue;
    const length = varint.decode(received);
    demandRequestSize(length <= MAX_REQUEST_BYTES);
    if (received.length >= prefixBytes + length) return received.subarray(prefixBytes, prefixBytes + length);
  }
  return null;
}
