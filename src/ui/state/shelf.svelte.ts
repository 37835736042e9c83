/** The verified chains, and the one verification that may be under way. */
import sampleUrl from '../../../tests/fixtures/steady/chain.jsonl.gz?url';
import { MeshlightError, type ShelfEntry } from '../../node/index.ts';
import {
  type ChainReader,
  type Problem,
  problemOf,
  ShelfClient,
  type VerifyUpdate,
} from '../../platform/browser/index.ts';
import { chainHref, HOME_HREF } from '../routes.ts';
import { currentRoute, go } from './location.ts';

const SAMPLE_NAME = 'Built-in sample';

export type Verification =
  | { readonly state: 'idle' }
  | { readonly state: 'running'; readonly name: string; readonly update: VerifyUpdate | null }
  | { readonly state: 'cancelled'; readonly name: string }
  | { readonly state: 'failed'; readonly name: string; readonly problem: Problem };

async function fetchSample(signal: AbortSignal): Promise<Blob> {
  const response = await fetch(sampleUrl, { signal }).catch(() => null);
  if (!response?.ok) throw new MeshlightError('sample.unreachable', 'The sample could not be fetched.');
  return response.blob();
}

export class Shelf {
  /** Newest first. Null until they are known. */
  entries = $state.raw<readonly ShelfEntry[] | null>(null);
  listProblem = $state.raw<Problem | null>(null);
  verification = $state.raw<Verification>({ state: 'idle' });

  private readonly client = new ShelfClient(() => void this.refresh());
  private job: AbortController | null = null;

  constructor() {
    void this.refresh();
  }

  verifySample(): Promise<void> {
    return this.verify(SAMPLE_NAME, fetchSample);
  }

  verifyFile(file: File): Promise<void> {
    return this.verify(file.name, async () => file);
  }

  cancel(): void {
    if (this.verification.state !== 'running') return;
    this.job?.abort();
    this.verification = { state: 'cancelled', name: this.verification.name };
  }

  /** Forgets a failure or a cancellation once it has been seen. */
  dismiss(): void {
    if (this.verification.state !== 'running') this.verification = { state: 'idle' };
  }

  async remove(fingerprint: string): Promise<void> {
    await this.client.remove(fingerprint);
    await this.refresh();
  }

  reader(fingerprint: string): ChainReader {
    return this.client.reader(fingerprint);
  }

  /** The newest request wins over one under way. */
  private async verify(name: string, open: (signal: AbortSignal) => Promise<Blob>): Promise<void> {
    this.job?.abort();
    const { signal } = (this.job = new AbortController());
    this.verification = { state: 'running', name, update: null };
    go(HOME_HREF);
    const outcome = await this.run(name, open, signal).catch(problemOf);
    await this.refresh();
    if (signal.aborted) return;
    this.job.abort();
    if ('code' in outcome) {
      this.verification = { state: 'failed', name, problem: outcome };
    } else {
      this.verification = { state: 'idle' };
      if (currentRoute().screen === 'home') go(chainHref(outcome.fingerprint));
    }
  }

  private async run(
    name: string,
    open: (signal: AbortSignal) => Promise<Blob>,
    signal: AbortSignal,
  ): Promise<ShelfEntry> {
    const file = await open(signal);
    signal.throwIfAborted();
    const { done, cancel } = this.client.verify(file, name, (update) => {
      if (!signal.aborted) this.verification = { state: 'running', name, update };
    });
    signal.addEventListener('abort', cancel);
    return done;
  }

  private async refresh(): Promise<void> {
    try {
      this.entries = await this.client.list();
      this.listProblem = null;
    } catch (error) {
      this.listProblem = problemOf(error);
    }
  }
}
