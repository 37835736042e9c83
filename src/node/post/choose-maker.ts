/**
 * Picks the fastest way to make labels on this machine. Only the reference is trusted: GPUs have returned wrong labels
 * without any error, some only after a good start, so every batch of any other maker is spot-checked against it.
 */
import { concatBytes, equalBytes, readUintLE, uintLE } from '../../protocol/codec/bytes.ts';
import { hash } from '../../protocol/crypto/hash.ts';
import { demand } from '../../protocol/errors.ts';
import { fullLabelAt, lowestLabel } from '../../protocol/post/labels.ts';
import { FULL_LABEL_BYTES, type LabelMaker, type LabelOracle } from '../../protocol/work.ts';
import { batchesOf, cpuBatchLabels, type LabelSource } from './batches.ts';

export interface LabelCandidate {
  readonly name: string;
  readonly maker: LabelSource;
}

export interface LabelTiming {
  readonly name: string;
  /** Null if the candidate failed, and then `problem` says how. */
  readonly labelsPerSecond: number | null;
  readonly problem?: string;
}

export interface LabelChoice {
  readonly maker: LabelSource;
  readonly chosen: string;
  readonly timings: readonly LabelTiming[];
}

type Request = Parameters<LabelMaker['labelRange']>;

const TRIAL_COMMITMENT = hash();
/** Trials cross 2^32, where a 32-bit kernel must carry. */
const TRIAL_START = 2n ** 32n - 2n;
const FIRST_TRIAL_LABELS = 4;
const TRIAL_GROWTH = 4;
const MAX_BATCH_LABELS = 2 ** 16;
const TELLING_TRIAL_MS = 60;
const TRIAL_BUDGET_MS = 400;
const BATCH_SECONDS = 0.5;
/** With the last and the lowest label, these fill two passes of the CPU kernel. */
const RANDOM_CHECKS = 6;

/**
 * @param now Real time in milliseconds.
 * @param onFallback Told once if the chosen maker later fails, and the reference takes over.
 */
export async function chooseLabelMaker(
  candidates: readonly LabelCandidate[],
  reference: LabelOracle,
  scryptN: number,
  now: () => number,
  onFallback?: (problem: string) => void,
): Promise<LabelChoice> {
  const timings: LabelTiming[] = [];
  for (const { name, maker } of candidates) {
    try {
      timings.push({ name, labelsPerSecond: await measure(maker, reference, scryptN, now) });
    } catch (error) {
      timings.push({ name, labelsPerSecond: null, problem: problemOf(error) });
    }
  }
  const speeds = timings.map(({ labelsPerSecond }) => labelsPerSecond ?? 0);
  const best = Math.max(0, ...speeds);
  const problems = timings.map(({ name, problem }) => `${name}: ${problem}`);
  demand(best > 0, 'labels.no-maker', `nothing here can make labels (${problems.join('; ')})`);
  const { name, maker } = candidates[speeds.indexOf(best)];
  const isReference = Object.is(maker, reference);
  return {
    maker: isReference ? maker : new GuardedMaker(maker, reference, best, onFallback),
    chosen: name,
    timings,
  };
}

/** A GPU takes as long for four labels as for a thousand, so batches grow for as long as that raises the speed. */
async function measure(
  maker: LabelSource,
  reference: LabelOracle,
  scryptN: number,
  now: () => number,
): Promise<number> {
  const threads = maker.threads ?? 1;
  const onEveryThread = (...request: Request): Promise<Uint8Array[]> =>
    Promise.all(Array.from({ length: threads }, () => maker.labelRange(...request)));
  // Starts workers and compiles kernels.
  await onEveryThread(TRIAL_COMMITMENT, 2, TRIAL_START, FIRST_TRIAL_LABELS);
  const startMs = now();
  for (let count = FIRST_TRIAL_LABELS, best = 0; ; count *= TRIAL_GROWTH) {
    const request: Request = [TRIAL_COMMITMENT, scryptN, TRIAL_START, count];
    const beforeMs = now();
    const [labels] = await onEveryThread(...request);
    const tookMs = Math.max(1, now() - beforeMs);
    const speed = (1000 * threads * count) / tookMs;
    const isSaturated = tookMs >= TELLING_TRIAL_MS && speed < 2 * best;
    best = Math.max(best, speed);
    if (isSaturated || now() - startMs >= TRIAL_BUDGET_MS || count >= MAX_BATCH_LABELS) {
      await spotCheck(reference, request, labels);
      return best;
    }
  }
}

/** The lowest label is always checked, so no index becomes the VRF nonce on a GPU's word. */
async function spotCheck(reference: LabelOracle, request: Request, labels: Uint8Array): Promise<void> {
  const [commitment, scryptN, start, count] = request;
  demand(labels.length === count * FULL_LABEL_BYTES, 'labels.wrong', 'it gave the wrong number of labels');
  if (count === 0) return;
  const dice = hash(commitment, uintLE(start, 8));
  const scattered = Array.from({ length: RANDOM_CHECKS }, (_, i) => {
    const within = Number(readUintLE(dice.subarray(4 * i, 4 * i + 4))) / 2 ** 32;
    return Math.floor(((i + within) * count) / RANDOM_CHECKS);
  });
  const positions = [...new Set([lowestLabel(labels, FULL_LABEL_BYTES), count - 1, ...scattered])];
  const indices = positions.map((position) => start + BigInt(position));
  const proper = await reference.labelsAt(commitment, scryptN, indices);
  positions.forEach((position, i) => {
    const isRight = equalBytes(fullLabelAt(labels, position), fullLabelAt(proper, i));
    demand(isRight, 'labels.wrong', `it made label ${indices[i]} wrongly`);
  });
}

function problemOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** After one fault the maker is never asked again, and batches that it still had under way are dropped as well. */
class GuardedMaker implements LabelSource {
  private hasFailed = false;

  constructor(
    private readonly maker: LabelSource,
    private readonly reference: LabelOracle & Pick<LabelSource, 'threads'>,
    private readonly labelsPerSecond: number,
    private readonly onFallback?: (problem: string) => void,
  ) {}

  get threads(): number | undefined {
    return this.reference.threads;
  }

  get batchLabels(): number | undefined {
    if (this.hasFailed) return undefined;
    const labels = (this.labelsPerSecond * BATCH_SECONDS) / (this.maker.threads ?? 1);
    return Math.min(MAX_BATCH_LABELS, 2 ** Math.max(2, Math.floor(Math.log2(labels))));
  }

  async labelRange(...request: Request): Promise<Uint8Array> {
    const labels = this.hasFailed ? null : await this.checkedLabels(request);
    return labels && !this.hasFailed ? labels : this.referenceLabels(...request);
  }

  private async checkedLabels(request: Request): Promise<Uint8Array | null> {
    try {
      const labels = await this.maker.labelRange(...request);
      await spotCheck(this.reference, request, labels);
      return labels;
    } catch (error) {
      if (!this.hasFailed) this.onFallback?.(problemOf(error));
      this.hasFailed = true;
      return null;
    }
  }

  private async referenceLabels(...[commitment, scryptN, start, count]: Request): Promise<Uint8Array> {
    const parts = [...batchesOf({ firstIndex: 0, count }, () => cpuBatchLabels(scryptN))].map((span) => {
      const indices = Array.from({ length: span.count }, (_, i) => start + BigInt(span.firstIndex + i));
      return this.reference.labelsAt(commitment, scryptN, indices);
    });
    return concatBytes(...(await Promise.all(parts)));
  }
}
