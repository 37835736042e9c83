/** Puts a deadline on a stream: one for a stall, which each byte pushes back, and one for the whole exchange. */
import type { Stream } from '@libp2p/interface';
import { MeshlightError } from '../../protocol/errors.ts';
import type { Limits } from '../limits.ts';

export class Deadline {
  private readonly expiry = new AbortController();
  private readonly endMs: number;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly limits: Pick<Limits, 'stallMs' | 'requestMs'>) {
    this.endMs = performance.now() + limits.requestMs;
    this.extend();
  }

  get signal(): AbortSignal {
    return this.expiry.signal;
  }

  /** Aborts the stream when time runs out, and counts what the peer takes from it as progress. */
  guard(stream: Stream): void {
    this.signal.addEventListener('abort', () => stream.abort(this.signal.reason));
    stream.addEventListener('drain', () => this.extend());
    if (this.signal.aborted) stream.abort(this.signal.reason);
  }

  async *read(stream: Stream): AsyncGenerator<Uint8Array> {
    for await (const chunk of stream) {
      this.extend();
      yield chunk.subarray();
    }
    this.signal.throwIfAborted();
  }

  clear(): void {
    clearTimeout(this.timer);
  }

  private extend(): void {
    this.clear();
    this.timer = setTimeout(
      () => this.expiry.abort(new MeshlightError('net.stalled', 'the peer took too long')),
      Math.min(this.limits.stallMs, this.endMs - performance.now()),
    );
  }
}
