/**
 * All that a live node has accepted or concluded, in order. Replaying it rebuilds the node's state exactly, so it is
 * the only thing stored. `docs/storage.md` gives the format.
 */
import {
  byteString,
  decode,
  encode,
  list,
  mapped,
  rawByte,
  struct,
  u32,
  u64,
} from '../../protocol/codec/scale.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import type { Store, StoreWrite } from '../ports.ts';
import { scanAll, sequenceKey } from '../store-keys.ts';

/** A record is stored with its position in this list, so the list only grows at the end. */
const RECORD_TYPES = [
  'poet',
  'atx',
  'activeset',
  'ballot',
  'tx',
  'block',
  'certificate',
  'malfeasance',
  'pending-tx',
  'beacon',
  'hare',
  'coin',
  'tally',
  'named-beacon',
  'supplied-beacon',
  'synced',
] as const;

export type RecordType = (typeof RECORD_TYPES)[number];

export interface LogRecord {
  readonly type: RecordType;
  readonly atMs: number;
  readonly data: Uint8Array;
}

const VERSION = 1;
const MAX_COUNT = 2 ** 32 - 1;
const PAGES_PER_SCAN = 256;

const recordCodec = struct<LogRecord>({
  type: mapped(
    rawByte,
    (byte) => RECORD_TYPES[byte] ?? refuseNewer(),
    (type) => RECORD_TYPES.indexOf(type),
  ),
  atMs: mapped(u64, Number, (ms) => BigInt(Math.floor(ms))),
  data: byteString(MAX_COUNT),
});
const pageCodec = struct({
  version: mapped(u32, (version) => (version === VERSION ? version : refuseNewer()), Number),
  records: list(recordCodec, MAX_COUNT),
});

function refuseNewer(): never {
  throw new MeshlightError('store.newer', 'the chain was stored by a newer Meshlight, and is left untouched');
}

export class ChainLog {
  onAppend: () => void = () => undefined;
  private readonly all: LogRecord[] = [];
  private storedRecords = 0;
  private storedPages = 0;

  constructor(private readonly prefix: string) {}

  static async load(store: Store, prefix: string): Promise<ChainLog> {
    const log = new ChainLog(prefix);
    for await (const page of scanAll(store, prefix, PAGES_PER_SCAN)) {
      for (const record of decode(pageCodec, page).records) log.append(record);
      log.storedPages++;
    }
    log.storedRecords = log.all.length;
    return log;
  }

  get records(): readonly LogRecord[] {
    return this.all;
  }

  append(record: LogRecord): void {
    this.all.push(record);
    this.onAppend();
  }

  /** The write that stores what is new. The caller may join it to others, and must stop if it fails. */
  takeWrites(): StoreWrite[] {
    const records = this.all.slice(this.storedRecords);
    if (records.length === 0) return [];
    this.storedRecords = this.all.length;
    return [[sequenceKey(this.prefix, this.storedPages++), encode(pageCodec, { version: VERSION, records })]];
  }
}
