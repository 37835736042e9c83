/** How label work is cut up: into batches short enough to cancel, several under way, consumed in order. */
import type { LabelMaker } from '../../protocol/work.ts';

/** A maker may say how it is best fed. */
export interface LabelSource extends LabelMaker {
  /** How many calls can run at once. */
  readonly threads?: number;
  readonly batchLabels?: number;
}

export interface LabelSpan {
  readonly firstIndex: number;
  readonly count: number;
}

export interface PostProgress<Phase extends string> {
  readonly phase: Phase;
  /** Labels, or RandomX hashes in the phase `k2pow`. */
  readonly done: number;
  /** Null for a search, which ends by luck. */
  readonly total: number | null;
}

export interface JobOptions<Phase extends string> {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: PostProgress<Phase>) => void;
}

/** About a fifth of a second on one core. */
export function cpuBatchLabels(scryptN: number): number {
  return Math.min(2 ** 14, Math.max(4, 2 ** 21 / scryptN));
}

/** The size is asked anew for each batch, as it changes when a GPU gives way to the CPU. */
export function* batchesOf(
  { firstIndex, count }: LabelSpan,
  batchLabels: () => number,
): Generator<LabelSpan> {
  for (let done = 0; done < count;) {
    const size = Math.min(batchLabels(), count - done);
    yield { firstIndex: firstIndex + done, count: size };
    done += size;
  }
}

/** Keeps up to `width` jobs running, and gives their results in the order of the items. */
export async function* inOrder<Item, Result>(
  items: Iterable<Item>,
  width: number,
  job: (item: Item) => Promise<Result>,
): AsyncGenerator<[Item, Result]> {
  const running: Promise<[Item, Result]>[] = [];
  for (const item of items) {
    const result = job(item).then((value): [Item, Result] => [item, value]);
    // A failure is thrown when its turn comes, or never if the consumer leaves first.
    result.catch(() => undefined);
    if (running.push(result) >= width) yield* running.splice(0, 1);
  }
  yield* running;
}
