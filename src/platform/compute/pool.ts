/**
 * Spreads costly calls over workers, which start only when there is work for them.
 * RandomX needs a 256 MiB cache, so the first worker alone computes k2pow.
 */
import type { Compute, Work } from '../../node/host.ts';
import { MeshlightError } from '../../protocol/errors.ts';

export interface ComputeWorker {
  readonly remote: Work;
  terminate(): void;
}

export interface ComputePool extends Compute {
  /** Ends the workers and frees their memory. Calls under way fail; a later call starts new workers. */
  close(): void;
}

/** `onCrash` is for a worker that dies, since its calls would never return. */
export type SpawnWorker = (onCrash: (error: Error) => void) => ComputeWorker;

interface Job {
  run(work: Work): Promise<void>;
  fail(error: Error): void;
}

class Lane {
  private worker: ComputeWorker | null = null;
  private job: Job | null = null;

  constructor(
    private readonly spawn: SpawnWorker,
    /** In order of preference. */
    private readonly queues: readonly Job[][],
  ) {}

  takeWork(): void {
    if (this.job) return;
    const job = this.queues.find((queue) => queue.length > 0)?.shift();
    if (!job) return;
    this.job = job;
    void this.perform(job)
      .catch(job.fail)
      .finally(() => {
        if (this.job === job) this.job = null;
        this.takeWork();
      });
  }

  stop(reason: Error): void {
    this.worker?.terminate();
    this.job?.fail(reason);
    this.worker = this.job = null;
  }

  private async perform(job: Job): Promise<void> {
    this.worker ??= this.start();
    await job.run(this.worker.remote);
  }

  private start(): ComputeWorker {
    const worker = this.spawn((error) => {
      if (this.worker !== worker) return;
      this.stop(new MeshlightError('compute.crashed', `a compute worker stopped: ${error.message}`));
      this.takeWork();
    });
    return worker;
  }
}

export function createComputePool(spawn: SpawnWorker, threads: number): ComputePool {
  const powJobs: Job[] = [];
  const otherJobs: Job[] = [];
  const lanes = Array.from(
    { length: threads },
    (_, index) => new Lane(spawn, index === 0 ? [powJobs, otherJobs] : [otherJobs]),
  );
  // The k2pow lane is offered other work last, so that it stays free for what only it can do.
  const lanesToOffer = [...lanes.slice(1), lanes[0]];

  function submit<T>(queue: Job[], call: (work: Work) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      queue.push({ run: (work) => call(work).then(resolve), fail: reject });
      for (const lane of lanesToOffer) lane.takeWork();
    });
  }

  return {
    threads,
    k2powHash: (...args) => submit(powJobs, (work) => work.k2powHash(...args)),
    labelsAt: (...args) => submit(otherJobs, (work) => work.labelsAt(...args)),
    labelRange: (...args) => submit(otherJobs, (work) => work.labelRange(...args)),
    provePoet: (...args) => submit(otherJobs, (work) => work.provePoet(...args)),
    close(): void {
      const reason = new MeshlightError('compute.closed', 'the compute workers were stopped');
      for (const job of [...powJobs.splice(0), ...otherJobs.splice(0)]) job.fail(reason);
      for (const lane of lanes) lane.stop(reason);
    },
  };
}
