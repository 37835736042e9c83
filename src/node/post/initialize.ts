/**
 * Makes an identity's PoST data, as postcli's files. It only ever appends labels and replaces the metadata whole, so
 * a run may be cut at any byte and the next one ends with the files of an unbroken run. It trusts its label maker:
 * `chooseLabelMaker` guards one that needs it.
 */
import { storedLabels } from '../../protocol/post/labels.ts';
import type { FileRange } from '../../protocol/post/layout.ts';
import type { PostMetadata } from '../../protocol/post/metadata.ts';
import type { Folder } from '../ports.ts';
import {
  batchesOf,
  cpuBatchLabels,
  inOrder,
  type JobOptions,
  type LabelSource,
  type LabelSpan,
} from './batches.ts';
import { type DataFiles, MetadataWriter } from './data-files.ts';
import { type PlanOptions, planPost, type PostSpec } from './plan.ts';
import { NonceKeeper } from './vrf-nonce.ts';

/** `scan` reads stored labels for the best nonce, and `nonce` searches for one past the end of the data. */
type InitPhase = 'scan' | 'labels' | 'nonce';

interface InitOptions extends PlanOptions, JobOptions<InitPhase> {
  /** Batches under way at once. By default one more than the maker has threads. */
  readonly concurrency?: number;
  /** Told of a fault in the recorded nonce, which this run mends. */
  readonly onWarning?: (message: string) => void;
}

/** The result has a nonce unless files outside the spec's range are still missing. */
export async function initializePost(
  folder: Folder,
  spec: PostSpec,
  maker: LabelSource,
  options: InitOptions = {},
): Promise<PostMetadata> {
  const { signal, onProgress, concurrency = (maker.threads ?? 1) + 1 } = options;
  const { data, labeling, stored, labelsToMake } = await planPost(folder, spec, maker, options);
  signal?.throwIfAborted();

  const nonces = new NonceKeeper(describe(spec, stored), labeling, new MetadataWriter(folder, stored));
  const fault = stored && (await nonces.adopt(stored));
  if (fault) options.onWarning?.(fault);
  if (fault || labelsToMake > 0 || !nonces.hasNonce) await nonces.scan(data, options);
  await nonces.save();

  const { fromFile, toFile } = data.layout.resolve(spec);
  const total = data.layout.labelsIn(fromFile, toFile);
  let done = total - labelsToMake;
  onProgress?.({ phase: 'labels', done, total });
  const batches = missingBatches(
    data,
    { fromFile, toFile },
    () => maker.batchLabels ?? cpuBatchLabels(spec.scryptN),
  );
  const make = ({ firstIndex, count }: LabelSpan): Promise<Uint8Array> =>
    maker.labelRange(labeling.commitment, spec.scryptN, BigInt(firstIndex), count);
  for await (const [{ firstIndex, count }, labels] of inOrder(batches, concurrency, make)) {
    // The nonce is saved before its labels, so that postcli, which does not scan, could resume as well.
    nonces.offer(BigInt(firstIndex), labels);
    await nonces.save();
    await data.write({ firstIndex, labels: storedLabels(labels) });
    done += count;
    onProgress?.({ phase: 'labels', done, total });
    signal?.throwIfAborted();
  }

  if (data.labelsMissing() === labelsToMake) await nonces.searchPastEnd(options);
  return nonces.metadata;
}

function describe(spec: PostSpec, stored: PostMetadata | null): PostMetadata {
  const { nodeId, commitmentAtx, numUnits, labelsPerUnit, maxFileSize } = spec;
  // A search past the end of a smaller allocation says nothing about this one.
  const lastPosition = stored?.numUnits === numUnits ? stored.lastPosition : null;
  return {
    nodeId,
    commitmentAtx,
    numUnits,
    labelsPerUnit,
    maxFileSize,
    nonce: null,
    nonceValue: null,
    lastPosition,
  };
}

function* missingBatches(
  data: DataFiles,
  { fromFile, toFile }: Required<FileRange>,
  batchLabels: () => number,
): Generator<LabelSpan> {
  for (let file = fromFile; file <= toFile; file++) {
    const held = data.labelsHeld(file);
    const firstIndex = data.layout.firstLabelOf(file) + held;
    yield* batchesOf({ firstIndex, count: data.layout.labelsIn(file) - held }, batchLabels);
  }
}
