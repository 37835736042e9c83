/**
 * Turns a file's bytes into its content, in small pieces, inflating them if they are gzip.
 * This uses zlib's port rather than `DecompressionStream`, which in browsers refuses a gzip of several members.
 */
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
  ZStream,
} from 'pako';
import { concatBytes } from '../../protocol/codec/bytes.ts';
import { demand } from '../../protocol/errors.ts';

const PIECE_BYTES = 2 ** 16;
const GZIP_MAGIC = [0x1f, 0x8b];
/** To zlib this means a 32 KiB window inside a gzip wrapper. */
const GZIP_WINDOW_BITS = 16 + 15;
/** Chains are mostly hashes and signatures, and shrink by less than half. */
const MAX_EXPANSION = 100;
const FREE_EXPANSION_BYTES = 16 * 2 ** 20;

type Chunks = AsyncIterable<Uint8Array>;

/** The same bytes, in chunks of which the first has `length` bytes or more, unless the stream is shorter. */
export async function* withLongStart(chunks: Chunks, length: number): AsyncGenerator<Uint8Array> {
  let start: Uint8Array | null = new Uint8Array(0);
  for await (const chunk of chunks) {
    const joined: Uint8Array = start?.length ? concatBytes(start, chunk) : chunk;
    // A source may reuse its buffer, so what is held back is a copy.
    start = start && joined.length < length ? Uint8Array.from(joined) : null;
    if (!start) yield joined;
  }
  if (start?.length) yield start;
}

export async function* contentOf(file: Chunks): AsyncGenerator<Uint8Array> {
  let inflater: Inflater | null | undefined;
  for await (const chunk of withLongStart(file, GZIP_MAGIC.length)) {
    if (inflater === undefined)
      inflater = GZIP_MAGIC.every((byte, i) => chunk[i] === byte) ? new Inflater() : null;
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const piece = chunk.subarray(at, at + PIECE_BYTES);
      yield* inflater ? inflater.push(piece) : [piece];
    }
  }
  demand(!inflater?.isInsideMember, 'archive.cut', 'the gzip data ends early: the file is cut short');
}

class Inflater {
  isInsideMember = false;
  private readonly stream = new ZStream();
  private bytesIn = 0;
  private bytesOut = 0;

  constructor() {
    zlibInflateInit2(this.stream, GZIP_WINDOW_BITS);
  }

  /** Each piece is valid until the next is asked for. */
  *push(input: Uint8Array): Generator<Uint8Array> {
    const { stream } = this;
    const output = new Uint8Array(PIECE_BYTES);
    Object.assign(stream, { input, next_in: 0, avail_in: input.length, output });
    this.bytesIn += input.length;
    do {
      if (!this.isInsideMember && !this.startMember()) return;
      stream.next_out = 0;
      stream.avail_out = output.length;
      const status = zlibInflate(stream, Z_NO_FLUSH);
      this.bytesOut += stream.next_out;
      demand(
        this.bytesOut <= FREE_EXPANSION_BYTES + MAX_EXPANSION * this.bytesIn,
        'archive.expansion',
        `the gzip data expands over ${MAX_EXPANSION} times, which no chain does`,
      );
      if (stream.next_out > 0) yield output.subarray(0, stream.next_out);
      demand(
        status === Z_OK || status === Z_BUF_ERROR || status === Z_STREAM_END,
        'archive.gzip',
        `the gzip data is damaged (${stream.msg})`,
      );
      this.isInsideMember = status !== Z_STREAM_END;
    } while (stream.avail_in > 0 || stream.avail_out === 0);
  }

  /** Skips the zeros that pad a file to a block size, as gzip does. False when no input is left. */
  private startMember(): boolean {
    const { stream } = this;
    for (; stream.avail_in > 0 && stream.input[stream.next_in] === 0; stream.avail_in--) stream.next_in++;
    if (stream.avail_in === 0) return false;
    demand(
      stream.input[stream.next_in] === GZIP_MAGIC[0],
      'archive.gzip',
      'other bytes follow the gzip data',
    );
    zlibInflateReset(stream);
    return true;
  }
}
