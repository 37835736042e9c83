/** Checks stored PoST data by making a sample of its labels again, and can repair what it finds. It trusts no file. */
import { equalBytes } from '../../protocol/codec/bytes.ts';
import { commitmentOf, demandScryptN, LABEL_BYTES, storedLabels } from '../../protocol/post/labels.ts';
import { dataFileName, type FileRange } from '../../protocol/post/layout.ts';
import { METADATA_FILE, type PostMetadata } from '../../protocol/post/metadata.ts';
import type { LabelOracle } from '../../protocol/work.ts';
import type { Folder } from '../ports.ts';
import { cpuBatchLabels, inOrder, type JobOptions, type LabelSource } from './batches.ts';
import { CHUNK_LABELS, DataFiles, demandPostMetadata, type LabelChunk } from './data-files.ts';
import {
  demandSameScryptN,
  demandSomeRightLabel,
  findScryptN,
  type Labeling,
  makeLabel,
} from './provenance.ts';
import { nonceFault } from './vrf-nonce.ts';

interface PostFault {
  readonly file: string;
  /** Of the first wrong label; null for a fault of the whole file. */
  readonly offset: number | null;
  readonly message: string;
  readonly isRepaired: boolean;
}

interface CheckOptions extends FileRange, JobOptions<'labels'> {
  readonly scryptN: number;
  /** Of each file's labels, on top of its first and last. By default 0.2, or more where that would be very few. */
  readonly percent?: number;
  /** Checks every label, and overwrites the wrong ones. */
  readonly repair?: boolean;
  /** From 0 up to 1. Each run should sample other labels. */
  readonly random: () => number;
  readonly onFault: (fault: PostFault) => void;
}

const DEFAULT_PERCENT = 0.2;
const DEFAULT_MIN_SAMPLES = 2048;

/** Gives the number of labels that it compared. */
export async function checkPost(
  folder: Folder,
  work: LabelOracle & LabelSource,
  options: CheckOptions,
): Promise<number> {
  const { scryptN, onFault } = options;
  demandScryptN(scryptN);
  const metadata = await demandPostMetadata(folder);
  const data = await DataFiles.open(folder, metadata);
  const range = data.layout.resolve(options);
  const labeling = { maker: work, commitment: commitmentOf(metadata), scryptN };
  const foundScryptN = await findScryptN(data, labeling);
  demandSameScryptN(foundScryptN, scryptN);
  // Under another identity's metadata, a repair would overwrite good data.
  if (options.repair) demandSomeRightLabel(foundScryptN);

  const files = [...data.sizes.keys()].filter((file) => file >= range.fromFile && file <= range.toFile);
  const report = (file: string, message: string | null): void => {
    if (message !== null) onFault({ file, offset: null, message, isRepaired: false });
  };
  for (const [from, to] of gapsAmong(files, range)) {
    report(
      dataFileName(from),
      from === to
        ? data.sizeFault(from)
        : `${dataFileName(from)} to ${dataFileName(to)} are missing or empty`,
    );
  }
  const strays = [...data.sizes.keys()].filter((file) => file >= data.layout.numFiles);
  for (const file of [...files, ...strays]) report(dataFileName(file), data.sizeFault(file));
  report(METADATA_FILE, await recordedNonceFault(metadata, data, labeling));
  return checkLabels(data, files, work, labeling.commitment, options);
}

function* gapsAmong(
  files: readonly number[],
  { fromFile, toFile }: Required<FileRange>,
): Generator<[number, number]> {
  let next = fromFile;
  for (const file of [...files, toFile + 1]) {
    if (file > next) yield [next, file - 1];
    next = file + 1;
  }
}

async function recordedNonceFault(
  metadata: PostMetadata,
  data: DataFiles,
  labeling: Labeling,
): Promise<string | null> {
  if (metadata.nonce !== null) return nonceFault(metadata, await makeLabel(labeling, metadata.nonce));
  return data.labelsMissing() > 0 ? null : `${METADATA_FILE}: Nonce is missing. Initialising again finds it`;
}

async function checkLabels(
  data: DataFiles,
  files: readonly number[],
  work: LabelOracle & LabelSource,
  commitment: Uint8Array,
  options: CheckOptions,
): Promise<number> {
  const { scryptN, repair = false, signal, onProgress, random } = options;
  const held = files.reduce((sum, file) => sum + data.labelsHeld(file), 0);
  const percent = repair
    ? 100
    : (options.percent ?? Math.max(DEFAULT_PERCENT, (100 * DEFAULT_MIN_SAMPLES) / held));
  const total = files.reduce((sum, file) => sum + sampleSize(data.labelsHeld(file), percent), 0);
  const batches = sampleBatches(data, files, percent, random, cpuBatchLabels(scryptN));
  const compare = async (indices: number[]): Promise<LabelChunk[]> => {
    const [stored, made] = await Promise.all([
      data.read(indices[0], indices[indices.length - 1] - indices[0] + 1),
      work.labelsAt(commitment, scryptN, indices.map(BigInt)),
    ]);
    return corrections(indices, stored, storedLabels(made));
  };
  let done = 0;
  for await (const [indices, runs] of inOrder(batches, (work.threads ?? 1) + 1, compare)) {
    for (const run of runs) {
      if (repair) await data.write(run);
      const { file, offset } = data.layout.placeOf(run.firstIndex);
      const count = run.labels.length / LABEL_BYTES;
      const message = `${file}: ${count === 1 ? 'wrong label at' : `${count} wrong labels from`} offset ${offset}`;
      options.onFault({ file, offset, message, isRepaired: repair });
    }
    done += indices.length;
    onProgress?.({ phase: 'labels', done, total });
    signal?.throwIfAborted();
  }
  return done;
}

/** The proper labels for each run of neighbouring wrong ones. `stored` spans from the first index to the last. */
function corrections(indices: readonly number[], stored: Uint8Array, proper: Uint8Array): LabelChunk[] {
  const slice = (labels: Uint8Array, at: number, count = 1): Uint8Array =>
    labels.subarray(at * LABEL_BYTES, (at + count) * LABEL_BYTES);
  const runs: { first: number; count: number }[] = [];
  indices.forEach((index, i) => {
    if (equalBytes(slice(stored, index - indices[0]), slice(proper, i))) return;
    const run = runs.at(-1);
    if (run && indices[run.first] + run.count === index) run.count++;
    else runs.push({ first: i, count: 1 });
  });
  return runs.map(({ first, count }) => ({
    firstIndex: indices[first],
    labels: slice(proper, first, count),
  }));
}

function sampleSize(labels: number, percent: number): number {
  return Math.min(labels, Math.ceil((labels * percent) / 100) + 2);
}

/** Both ends, where a cut or a misnamed file shows, and one label from each equal stretch between them. */
function* sample(labels: number, percent: number, random: () => number): Generator<number> {
  const stretches = sampleSize(labels, percent) - 2;
  const startOf = (stretch: number): number =>
    1 + Number((BigInt(stretch) * BigInt(labels - 2)) / BigInt(stretches));
  if (labels > 0) yield 0;
  for (let i = 0; i < stretches; i++) yield startOf(i) + Math.floor(random() * (startOf(i + 1) - startOf(i)));
  if (labels > 1) yield labels - 1;
}

/** Rising indices, close enough together for one read to cover a batch. */
function* sampleBatches(
  data: DataFiles,
  files: readonly number[],
  percent: number,
  random: () => number,
  batchLabels: number,
): Generator<number[]> {
  for (const file of files) {
    const batch: number[] = [];
    for (const position of sample(data.labelsHeld(file), percent, random)) {
      const index = data.layout.firstLabelOf(file) + position;
      if (batch.length === batchLabels || index - batch[0] >= CHUNK_LABELS) yield batch.splice(0);
      batch.push(index);
    }
    if (batch.length > 0) yield batch;
  }
}
