/** Writes an archive as a stream. The caller puts each object after those it depends on. */
import { base64 } from '@scure/base';
import { Deflate } from 'pako';
import { utf8 } from '../../protocol/codec/bytes.ts';
import { stringifyJson } from '../../protocol/codec/text.ts';
import type { Beacon } from '../../protocol/ids.ts';
import { archiveError, FORMAT_NAME, FORMAT_VERSION, MAX_LINE_CHARS, type WireObject } from './format.ts';

const CHUNK_CHARS = 2 ** 16;

interface HeaderToWrite {
  readonly config: unknown;
  /** Only those that the network's operator supplied. */
  readonly beacons: ReadonlyMap<number, Beacon>;
}

type Objects = Iterable<WireObject> | AsyncIterable<WireObject>;
type Chunks = AsyncGenerator<Uint8Array<ArrayBuffer>>;

export function writeArchive(header: HeaderToWrite, objects: Objects, { gzip = true } = {}): Chunks {
  const chunks = plainChunks(header, objects);
  return gzip ? gzipped(chunks) : chunks;
}

async function* plainChunks({ config, beacons }: HeaderToWrite, objects: Objects): Chunks {
  const first = {
    format: FORMAT_NAME,
    version: FORMAT_VERSION,
    config,
    beacons: Object.fromEntries(beacons),
  };
  let pending = `${stringifyJson(first)}\n`;
  let line = 1;
  for await (const { type, data } of objects) {
    const text = `{"type":"${type}","data":"${base64.encode(data)}"}`;
    line++;
    if (text.length > MAX_LINE_CHARS)
      throw archiveError('line-length', line, `the ${type} is too large to archive`);
    if (pending.length >= CHUNK_CHARS) {
      yield utf8(pending);
      pending = '';
    }
    pending += `${text}\n`;
  }
  yield utf8(pending);
}

async function* gzipped(chunks: Chunks): Chunks {
  const deflater = new Deflate({ gzip: true });
  const ready: Uint8Array<ArrayBuffer>[] = [];
  deflater.onData = (piece) => void ready.push(piece);
  for await (const chunk of chunks) {
    deflater.push(chunk, false);
    yield* ready.splice(0);
  }
  deflater.push(new Uint8Array(0), true);
  yield* ready;
}
