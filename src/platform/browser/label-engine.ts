/** Makes labels on WebGPU or on the CPU: whichever the visitor prefers, or else whichever was timed faster. */
import { createGpuLabeler } from '../../kernels/labels/index.ts';
import type { Compute } from '../../node/host.ts';
import {
  chooseLabelMaker,
  type LabelCandidate,
  type LabelChoice,
  type LabelSource,
  type LabelTiming,
} from '../../node/post/index.ts';

export type LabelPreference = 'auto' | 'gpu' | 'cpu';

export interface LabelTrial {
  /** Named `cpu` and `gpu`. */
  readonly timings: readonly LabelTiming[];
  /** The name of the one that made the latest labels. */
  readonly chosen: string;
}

export interface LabelEngineOptions {
  readonly compute: Compute;
  readonly scryptN: number;
  preference(): LabelPreference;
  onTrial(trial: LabelTrial): void;
}

const WARM_UP_LABELS = 32;

const gpuFault = (problem: string): LabelTiming => ({ name: 'gpu', labelsPerSecond: null, problem });

/** The GPU as a candidate, or why it is none. */
async function findGpu(): Promise<LabelCandidate | string> {
  if (!navigator.gpu) return 'this browser has no WebGPU';
  const maker = await createGpuLabeler(navigator.gpu).catch(() => null);
  return maker ? { name: 'gpu', maker } : 'the browser offers no adapter';
}

/** A cold kernel is timed at a fraction of its speed, and could lose to a software adapter. */
async function warmUp(compute: Compute, scryptN: number): Promise<void> {
  const onOneThread = (): Promise<Uint8Array> =>
    compute.labelRange(new Uint8Array(32), scryptN, 0n, WARM_UP_LABELS);
  await Promise.all(Array.from({ length: compute.threads }, onOneThread));
}

export class LabelEngine implements LabelSource {
  private prepared: { readonly preference: LabelPreference; readonly maker: Promise<LabelSource> } | null =
    null;
  private current: LabelSource | null = null;

  constructor(private readonly options: LabelEngineOptions) {}

  get threads(): number {
    return this.options.compute.threads;
  }

  get batchLabels(): number | undefined {
    return this.current?.batchLabels;
  }

  /** Times both, unless that was done for the present preference. */
  async prepare(): Promise<LabelSource> {
    const preference = this.options.preference();
    if (this.prepared?.preference !== preference)
      this.prepared = { preference, maker: this.choose(preference) };
    try {
      return (this.current = await this.prepared.maker);
    } catch (error) {
      this.prepared = null;
      throw error;
    }
  }

  async labelRange(...request: Parameters<LabelSource['labelRange']>): Promise<Uint8Array> {
    return (await this.prepare()).labelRange(...request);
  }

  private async choose(preference: LabelPreference): Promise<LabelSource> {
    const { compute, scryptN, onTrial } = this.options;
    const cpu = { name: 'cpu', maker: compute };
    const [gpu] = await Promise.all([findGpu(), warmUp(compute, scryptN)]);
    const fallBack = (problem: string): void =>
      onTrial({ timings: [timings[0], gpuFault(problem)], chosen: 'cpu' });
    const fastestOf = (...candidates: LabelCandidate[]): Promise<LabelChoice> =>
      chooseLabelMaker(candidates, compute, scryptN, () => performance.now(), fallBack);

    const race = await (typeof gpu === 'string' ? fastestOf(cpu) : fastestOf(cpu, gpu));
    const timings = typeof gpu === 'string' ? [...race.timings, gpuFault(gpu)] : race.timings;
    let { chosen, maker } = race;
    if (preference === 'cpu') {
      ({ name: chosen, maker } = cpu);
    } else if (preference === 'gpu' && chosen !== 'gpu' && typeof gpu !== 'string' && !timings[1].problem) {
      // Only the winner of a race comes with spot checks, so the GPU runs one alone.
      ({ chosen, maker } = await fastestOf(gpu));
    }
    onTrial({ timings, chosen });
    return maker;
  }
}
