/** The transactions signed here for one network. Each is stored before it is sent, so a restart sends the same bytes. */
import type { Store, StoreWrite } from '../../node/ports.ts';
import { toHex, utf8 } from '../../protocol/codec/bytes.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { MAX_TX_BYTES, type RawTx, txIdOf, type VerifiedTx } from '../../protocol/vm/index.ts';
import { type AccountSpec, codeOf } from '../../protocol/vm/templates.ts';
import { parseTx } from '../../protocol/vm/transaction.ts';
import { Field } from '../files/fields.ts';
import { MAX_CODE_BYTES, MAX_LAYER, specOfCode } from '../keys/specs.ts';

const VERSION = 1;
/** As many as a node holds ready for one account. */
const MAX_PENDING = 100;
const MAX_SETTLED = 400;
const STATES = ['pending', 'executed', 'failed', 'superseded'] as const;

export interface TxStatus {
  readonly state: (typeof STATES)[number];
  /** Stable, for programs; `reason` says it in words. */
  readonly code: string;
  readonly reason: string;
  /** Where it ran; for a superseded one, where that was seen. */
  readonly layer: number | null;
  /** Until then a revert can make it pending again. */
  readonly isFinal: boolean;
}

export interface OutboxEntry extends RawTx, VerifiedTx {
  readonly from: AccountSpec;
  readonly note: string;
  readonly createdAtMs: number;
  readonly status: TxStatus;
}

export function entryOf(raw: Uint8Array, facts: Omit<OutboxEntry, 'id' | 'raw' | 'header'>): OutboxEntry {
  return { id: txIdOf(raw), raw, header: parseTx(raw, () => facts.from).header, ...facts };
}

export class Outbox {
  private readonly prefix: string;

  constructor(
    private readonly store: Store,
    fingerprint: string,
  ) {
    this.prefix = `wallet/outbox/${fingerprint}/`;
  }

  /** Newest first. */
  async list(): Promise<OutboxEntry[]> {
    const entries = (await this.store.scan(this.prefix)).map(([, bytes]) => decodeEntry(bytes));
    return entries.sort((a, b) => b.createdAtMs - a.createdAtMs || Number(b.header.nonce - a.header.nonce));
  }

  /** Stores all or none. One that is here already stays as it is, and the oldest settled ones make room. */
  async add(entries: readonly OutboxEntry[]): Promise<void> {
    const held = await this.list();
    const fresh = entries.filter(({ id }) => held.every((other) => other.id !== id));
    const settled = held.filter(({ status }) => status.state !== 'pending');
    const nonces = new Set(
      [...held.filter(({ status }) => status.state === 'pending'), ...fresh].map(
        ({ header }) => `${header.principal}/${header.nonce}`,
      ),
    );
    // Replacements get room of their own, so that a full outbox can still be unblocked.
    if (nonces.size > MAX_PENDING || held.length - settled.length + fresh.length > 2 * MAX_PENDING) {
      throw new MeshlightError(
        'outbox.full',
        `at most ${MAX_PENDING} transactions can be pending; wait for some to run`,
      );
    }
    const dropped = settled.slice(MAX_SETTLED).map(({ id }): StoreWrite => [this.prefix + id, null]);
    await this.store.write([...dropped, ...fresh.map((entry) => this.writeOf(entry))]);
  }

  async update(entries: readonly OutboxEntry[]): Promise<void> {
    if (entries.length > 0) await this.store.write(entries.map((entry) => this.writeOf(entry)));
  }

  private writeOf({ id, raw, from, note, createdAtMs, status }: OutboxEntry): StoreWrite {
    const record = {
      version: VERSION,
      raw: toHex(raw),
      from: toHex(codeOf(from)),
      note,
      createdAtMs,
      status,
    };
    return [this.prefix + id, utf8(JSON.stringify(record))];
  }
}

function decodeEntry(bytes: Uint8Array): OutboxEntry {
  const record = Field.parse(bytes);
  record.checkVersion(VERSION, 'the outbox');
  const status = record.get('status');
  return entryOf(record.get('raw').hex(1, MAX_TX_BYTES), {
    from: specOfCode(record.get('from').hex(1, MAX_CODE_BYTES)),
    note: record.get('note').text(),
    createdAtMs: record.get('createdAtMs').integer(0, Number.MAX_SAFE_INTEGER),
    status: {
      state: STATES.find((state) => status.get('state').is(state)) ?? status.get('state').refuse('a state'),
      code: status.get('code').text(),
      reason: status.get('reason').text(),
      layer: status.get('layer').isPresent ? status.get('layer').integer(0, MAX_LAYER) : null,
      isFinal: status.get('isFinal').is(true),
    },
  });
}
