/** One identity's files in a folder, as they were when listed. Files with other names are ignored and kept. */
import { equalBytes } from '../../protocol/codec/bytes.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';
import { LABEL_BYTES } from '../../protocol/post/labels.ts';
import {
  dataFileName,
  dataFileNumber,
  type FileRange,
  PostLayout,
  type PostSize,
} from '../../protocol/post/layout.ts';
import {
  formatMetadata,
  MAX_METADATA_BYTES,
  METADATA_FILE,
  parseMetadata,
  type PostMetadata,
} from '../../protocol/post/metadata.ts';
import type { Folder } from '../ports.ts';

export interface LabelChunk {
  readonly firstIndex: number;
  readonly labels: Uint8Array;
}

/** Small enough that a pass of AES over it takes a few milliseconds. */
export const CHUNK_LABELS = 2 ** 14;

/** Null if the folder has none. */
export async function readPostMetadata(folder: Folder): Promise<PostMetadata | null> {
  if (!(await folder.list()).has(METADATA_FILE)) return null;
  return parseMetadata(await folder.read(METADATA_FILE, 0, MAX_METADATA_BYTES + 1));
}

export async function demandPostMetadata(folder: Folder): Promise<PostMetadata> {
  const metadata = await readPostMetadata(folder);
  demand(metadata, 'post.unreadable', `there is no ${METADATA_FILE}, so the folder holds no PoST data`);
  return metadata;
}

/** Writes only a change, so a full disk cannot cost metadata that was already right. */
export class MetadataWriter {
  constructor(
    private readonly folder: Folder,
    private stored: PostMetadata | null,
  ) {}

  async save(metadata: PostMetadata): Promise<void> {
    const bytes = formatMetadata(metadata);
    if (this.stored && equalBytes(bytes, formatMetadata(this.stored))) return;
    await this.folder.replace(METADATA_FILE, bytes);
    this.stored = metadata;
  }
}

export class DataFiles {
  private constructor(
    readonly folder: Folder,
    readonly layout: PostLayout,
    /** Bytes by file number, in rising order. */
    readonly sizes: ReadonlyMap<number, number>,
  ) {}

  static async open(folder: Folder, size: PostSize): Promise<DataFiles> {
    const layout = new PostLayout(size);
    const sizes = [...(await folder.list())].flatMap(([name, bytes]): [number, number][] => {
      const file = dataFileNumber(name);
      return file === null || bytes === 0 ? [] : [[file, bytes]];
    });
    return new DataFiles(folder, layout, new Map(sizes.sort(([a], [b]) => a - b)));
  }

  /** A label that was cut short does not count, nor one that lies past the file's proper end. */
  labelsHeld(file: number): number {
    return Math.min(this.layout.labelsIn(file), Math.floor((this.sizes.get(file) ?? 0) / LABEL_BYTES));
  }

  labelsMissing(range: FileRange = {}): number {
    const { fromFile, toFile } = this.layout.resolve(range);
    let missing = this.layout.labelsIn(fromFile, toFile);
    for (const file of this.sizes.keys())
      if (file >= fromFile && file <= toFile) missing -= this.labelsHeld(file);
    return missing;
  }

  /** Null if the file has its proper size. */
  sizeFault(file: number): string | null {
    const [found, proper] = [this.sizes.get(file) ?? 0, this.layout.labelsIn(file) * LABEL_BYTES];
    if (found === proper) return null;
    if (found === 0) return `${dataFileName(file)} is missing or empty`;
    if (proper === 0)
      return `${dataFileName(file)} lies past the last file, ${dataFileName(this.layout.numFiles - 1)}`;
    return `${dataFileName(file)} has ${found} bytes instead of ${proper}`;
  }

  /** Where postcli would truncate or delete. */
  demandNoExcess(): void {
    for (const [file, bytes] of this.sizes) {
      demand(
        bytes <= this.layout.labelsIn(file) * LABEL_BYTES,
        'post.excess-data',
        () => `${this.sizeFault(file)}: the folder holds more than its size allows. No file was changed`,
      );
    }
  }

  demandComplete(): void {
    for (let file = 0; file < this.layout.numFiles; file++) {
      const fault = this.sizeFault(file);
      demand(fault === null, 'post.incomplete', `the PoST data is not complete: ${fault}`);
    }
  }

  /** The labels must lie within one file. */
  async read(firstIndex: number, count: number): Promise<Uint8Array> {
    const { file, offset } = this.layout.placeOf(firstIndex);
    const labels = await this.folder.read(file, offset, count * LABEL_BYTES);
    demand(
      labels.length === count * LABEL_BYTES,
      'post.incomplete',
      `${file} shrank while it was being read`,
    );
    return labels;
  }

  write({ firstIndex, labels }: LabelChunk): Promise<void> {
    const { file, offset } = this.layout.placeOf(firstIndex);
    return this.folder.write(file, offset, labels);
  }

  /** The labels that a file holds, from its `skip`th up to its `end`th. */
  async *chunksOf(file: number, skip = 0, end = this.labelsHeld(file)): AsyncGenerator<LabelChunk> {
    for (let at = skip; at < end; at += CHUNK_LABELS) {
      const firstIndex = this.layout.firstLabelOf(file) + at;
      yield { firstIndex, labels: await this.read(firstIndex, Math.min(CHUNK_LABELS, end - at)) };
    }
  }

  async *chunks(): AsyncGenerator<LabelChunk> {
    for (const file of this.sizes.keys()) yield* this.chunksOf(file);
  }

  badLabel(index: number): InvalidError {
    const { file, offset } = this.layout.placeOf(index);
    const message = `${file} is damaged at offset ${offset}: label ${index} is wrong`;
    return new InvalidError('post.bad-label', message, { file, offset });
  }
}

export async function demandSpace(folder: Folder, neededBytes: number): Promise<void> {
  const freeBytes = await folder.freeBytes();
  if (freeBytes === null || neededBytes <= freeBytes) return;
  const message = `the data needs ${formatSize(neededBytes)} more, and ${formatSize(freeBytes)} is free`;
  throw new InvalidError('post.no-space', message, { neededBytes, freeBytes });
}

const SIZE_UNITS = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

export function formatSize(bytes: number): string {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${SIZE_UNITS[power]}`;
}
