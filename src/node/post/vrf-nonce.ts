/** Finds and keeps an identity's VRF nonce: its lowest label that qualifies. A recorded nonce is never taken on trust. */
import { compareBytes, equalBytes, toHex, wrapU64 } from '../../protocol/codec/bytes.ts';
import {
  countLabels,
  fullLabelAt,
  LABEL_BYTES,
  lowestLabel,
  qualifiesAsVrfNonce,
} from '../../protocol/post/labels.ts';
import { METADATA_FILE, type PostMetadata } from '../../protocol/post/metadata.ts';
import { FULL_LABEL_BYTES } from '../../protocol/work.ts';
import { batchesOf, cpuBatchLabels, inOrder, type JobOptions, type LabelSpan } from './batches.ts';
import type { DataFiles, MetadataWriter } from './data-files.ts';
import { type Labeling, makeLabel } from './provenance.ts';

/** Which field of the recorded nonce is wrong, in words, or null. `label` is the one that `Nonce` names. */
export function nonceFault(metadata: PostMetadata, label: Uint8Array): string | null {
  const value = toHex(label.subarray(0, LABEL_BYTES));
  if (!qualifiesAsVrfNonce(label, countLabels(metadata.numUnits, metadata.labelsPerUnit))) {
    return `${METADATA_FILE}: Nonce ${metadata.nonce} is wrong, as its label ${value} is too high`;
  }
  if (metadata.nonceValue === null || metadata.nonceValue === value) return null;
  return `${METADATA_FILE}: NonceValue is wrong, as the label of Nonce ${metadata.nonce} is ${value}`;
}

export class NonceKeeper {
  private readonly numLabels: bigint;
  private best: { index: bigint; label: Uint8Array } | null = null;
  private lastPosition: bigint | null;

  constructor(
    private readonly base: PostMetadata,
    private readonly labeling: Labeling,
    private readonly writer: MetadataWriter,
  ) {
    this.numLabels = countLabels(base.numUnits, base.labelsPerUnit);
    this.lastPosition = base.lastPosition;
  }

  get metadata(): PostMetadata {
    const { base, best, lastPosition } = this;
    const nonceValue = best && toHex(best.label.subarray(0, LABEL_BYTES));
    return { ...base, nonce: best?.index ?? null, nonceValue, lastPosition };
  }

  get hasNonce(): boolean {
    return this.best !== null;
  }

  save(): Promise<void> {
    return this.writer.save(this.metadata);
  }

  /** Takes up the nonce of a metadata file if it holds. Gives what is wrong with that record, or null. */
  async adopt(recorded: PostMetadata): Promise<string | null> {
    if (recorded.nonce === null) return null;
    const label = await makeLabel(this.labeling, recorded.nonce);
    this.offer(recorded.nonce, label);
    return nonceFault(recorded, label);
  }

  offer(firstIndex: bigint, fullLabels: Uint8Array): void {
    const position = lowestLabel(fullLabels, FULL_LABEL_BYTES);
    const label = fullLabelAt(fullLabels, position);
    const isBetter = this.best === null || compareBytes(label, this.best.label) < 0;
    if (isBetter && qualifiesAsVrfNonce(label, this.numLabels)) {
      this.best = { index: firstIndex + BigInt(position), label };
    }
  }

  /** Reads every stored label, and makes the lowest again to learn its other half and to be sure of it. */
  async scan(data: DataFiles, { signal, onProgress }: JobOptions<'scan'>): Promise<void> {
    const total = data.layout.numLabels - data.labelsMissing();
    let lowest: { index: number; label: Uint8Array } | null = null;
    let done = 0;
    for await (const { firstIndex, labels } of data.chunks()) {
      signal?.throwIfAborted();
      const position = lowestLabel(labels, LABEL_BYTES);
      const label = labels.subarray(position * LABEL_BYTES, (position + 1) * LABEL_BYTES);
      if (lowest === null || compareBytes(label, lowest.label) < 0)
        lowest = { index: firstIndex + position, label };
      done += labels.length / LABEL_BYTES;
      onProgress?.({ phase: 'scan', done, total });
    }
    if (lowest === null) return;
    const made = await makeLabel(this.labeling, BigInt(lowest.index));
    if (!equalBytes(made.subarray(0, LABEL_BYTES), lowest.label)) throw data.badLabel(lowest.index);
    this.offer(BigInt(lowest.index), made);
  }

  /** For the one allocation in 3000 that has no nonce. Takes the first that qualifies, so batch sizes do not matter. */
  async searchPastEnd({ signal, onProgress }: JobOptions<'nonce'>): Promise<void> {
    if (this.hasNonce) return;
    const { maker, commitment, scryptN } = this.labeling;
    const { numLabels, lastPosition } = this;
    const start = lastPosition !== null && lastPosition > numLabels ? lastPosition : numLabels;
    const batches = batchesOf({ firstIndex: 0, count: Infinity }, () => cpuBatchLabels(scryptN));
    const make = ({ firstIndex, count }: LabelSpan): Promise<Uint8Array> =>
      maker.labelRange(commitment, scryptN, wrapU64(start + BigInt(firstIndex)), count);
    for await (const [{ firstIndex, count }, labels] of inOrder(batches, maker.threads ?? 1, make)) {
      for (let i = 0; i < count && !this.hasNonce; i++) {
        this.lastPosition = wrapU64(start + BigInt(firstIndex + i));
        this.offer(this.lastPosition, fullLabelAt(labels, i));
      }
      await this.save();
      onProgress?.({ phase: 'nonce', done: firstIndex + count, total: null });
      if (this.hasNonce) return;
      signal?.throwIfAborted();
    }
  }
}
