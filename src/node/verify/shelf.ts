/**
 * The verified chains in a store, one for each network fingerprint. An archive is written to a slot of its own while
 * it is checked, and one atomic write then makes it current, so a refusal or a crash spoils nothing.
 * Only one call that writes may run at a time on a store. `docs/storage.md` gives the layout.
 */
import { concatBytes, toHex } from '../../protocol/codec/bytes.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { openArchive, writeArchive } from '../archive/index.ts';
import type { Host } from '../host.ts';
import type { StoreWrite } from '../ports.ts';
import type { ChainReport } from '../report.ts';
import { scanAll, sequenceKey } from '../store-keys.ts';
import { decodeStored, encodeStored } from '../stored-json.ts';
import type { VerifyOptions } from './progress.ts';
import { verifyArchive } from './verify-archive.ts';

export interface ShelfEntry {
  readonly fingerprint: string;
  readonly genesisId: string;
  /** The file's name and the network's label are untrusted text. */
  readonly name: string;
  readonly label: string;
  readonly verifiedAtMs: number;
  /** Null when no layer is decided. */
  readonly lastLayer: number | null;
  readonly meshHash: string | null;
}

export interface ShelvedChain {
  readonly entry: ShelfEntry;
  readonly report: ChainReport;
}

interface Placement {
  readonly entry: ShelfEntry;
  readonly slot: string;
}

const VERSION = 1;
const WHAT = 'a verified chain';
const CHUNK_BYTES = 2 ** 20;
const MAX_NAME_CHARS = 255;
const ENTRIES = 'shelf/entry/';
/** Names the slots that no entry points to, so that a crash leaves nothing behind for good. */
const LOOSE = 'shelf/loose/';
const slotPrefix = (slot: string): string => `shelf/slot/${slot}/`;
const markLoose = (slot: string): StoreWrite => [LOOSE + slot, new Uint8Array()];

export class ChainShelf {
  constructor(private readonly host: Host) {}

  /** Verifies the archive and keeps it, in place of any earlier chain of the same network. */
  async verify(
    source: AsyncIterable<Uint8Array>,
    name: string,
    options: VerifyOptions = {},
  ): Promise<ShelvedChain> {
    const { store } = this.host;
    const earlier = await this.placements();
    const slot = toHex(this.host.randomBytes(8));
    await this.sweep();
    await store.write([markLoose(slot)]);
    try {
      const verified = await verifyArchive(this.host, this.copying(source, slot), options);
      const { network, checked } = verified;
      options.onProgress?.({
        phase: 'storing',
        fraction: options.sizeBytes ? 1 : null,
        line: 0,
        network,
        checked,
      });
      const entry = this.entryFor(verified, name);
      const warnings = [...earlier.flatMap((old) => warningAbout(old.entry, entry)), ...verified.warnings];
      const report = { ...verified, warnings };
      const replaced = earlier.filter((old) => old.entry.fingerprint === entry.fingerprint);
      await store.write([
        [`${slotPrefix(slot)}report`, encodeStored(VERSION, report)],
        [ENTRIES + entry.fingerprint, encodeStored(VERSION, { entry, slot })],
        [LOOSE + slot, null],
        ...replaced.map((old) => markLoose(old.slot)),
      ]);
      return { entry, report };
    } finally {
      // What cannot be swept now stays marked, and must not hide the verdict.
      await this.sweep().catch(() => undefined);
    }
  }

  /** Newest first. */
  async list(): Promise<ShelfEntry[]> {
    return (await this.placements())
      .map(({ entry }) => entry)
      .sort((a, b) => b.verifiedAtMs - a.verifiedAtMs);
  }

  async load(fingerprint: string): Promise<ShelvedChain | undefined> {
    const placement = await this.placement(fingerprint);
    const bytes = placement && (await this.host.store.get(`${slotPrefix(placement.slot)}report`));
    return bytes && { entry: placement.entry, report: decodeStored<ChainReport>(VERSION, bytes, WHAT) };
  }

  async remove(fingerprint: string): Promise<void> {
    const placement = await this.placement(fingerprint);
    if (!placement) return;
    await this.host.store.write([[ENTRIES + fingerprint, null], markLoose(placement.slot)]);
    await this.sweep();
  }

  /** The chain as a gzipped archive. */
  async *export(fingerprint: string): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    const placement = await this.placement(fingerprint);
    if (!placement) throw new MeshlightError('shelf.absent', 'that chain is not stored here');
    const archive = await openArchive(scanAll(this.host.store, `${slotPrefix(placement.slot)}archive/`, 8));
    yield* writeArchive(archive.header, archive.objects);
  }

  private async *copying(source: AsyncIterable<Uint8Array>, slot: string): AsyncGenerator<Uint8Array> {
    const pieces: Uint8Array[] = [];
    let size = 0;
    let count = 0;
    const flush = (): Promise<void> => {
      size = 0;
      const key = sequenceKey(`${slotPrefix(slot)}archive/`, count++);
      return this.host.store.write([[key, concatBytes(...pieces.splice(0))]]);
    };
    for await (const piece of source) {
      pieces.push(piece);
      size += piece.length;
      if (size >= CHUNK_BYTES || pieces.length >= 1024) await flush();
      yield piece;
    }
    await flush();
  }

  private entryFor({ network, genesisId, layers }: ChainReport, name: string): ShelfEntry {
    return {
      fingerprint: network.fingerprint,
      genesisId,
      name: name.slice(0, MAX_NAME_CHARS),
      label: network.label,
      verifiedAtMs: this.host.clock.now(),
      lastLayer: layers.at(-1)?.layer ?? null,
      meshHash: layers.at(-1)?.meshHash ?? null,
    };
  }

  private async placement(fingerprint: string): Promise<Placement | undefined> {
    const bytes = await this.host.store.get(ENTRIES + fingerprint);
    return bytes && decodeStored<Placement>(VERSION, bytes, WHAT);
  }

  private async placements(): Promise<Placement[]> {
    const entries = await this.host.store.scan(ENTRIES);
    return entries.map(([, bytes]) => decodeStored<Placement>(VERSION, bytes, WHAT));
  }

  private async sweep(): Promise<void> {
    const { store } = this.host;
    for (const [key] of await store.scan(LOOSE)) {
      await store.clear(slotPrefix(key.slice(LOOSE.length)));
      await store.write([[key, null]]);
    }
  }
}

function warningAbout(old: ShelfEntry, fresh: ShelfEntry): string[] {
  if (old.genesisId !== fresh.genesisId) return [];
  if (old.fingerprint !== fresh.fingerprint) {
    return [
      `a chain stored here has the same genesis id but the fingerprint ${old.fingerprint}: ` +
        'the two files differ in rules, genesis balances or supplied beacons',
    ];
  }
  const isShorter = (old.lastLayer ?? 0) > (fresh.lastLayer ?? 0);
  return isShorter
    ? [`this replaces a longer chain of the same network, which reached layer ${old.lastLayer}`]
    : [];
}
