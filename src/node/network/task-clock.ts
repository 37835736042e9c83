/** A node's timers: they all end together, and no task's error goes unheard. */
import type { Cancel, Clock } from '../ports.ts';

export class TaskClock implements Clock {
  private readonly pending = new Set<Cancel>();

  constructor(
    private readonly clock: Clock,
    private readonly signal: AbortSignal,
    private readonly onError: (error: unknown) => void,
  ) {
    signal.addEventListener('abort', () => this.pending.forEach((cancel) => cancel()));
  }

  now(): number {
    return this.clock.now();
  }

  schedule(atMs: number, task: () => void | Promise<void>): Cancel {
    if (this.signal.aborted) return () => undefined;
    const cancelTimer = this.clock.schedule(atMs, async () => {
      this.pending.delete(cancel);
      try {
        await task();
      } catch (error) {
        if (!this.signal.aborted) this.onError(error);
      }
    });
    const cancel = (): void => {
      this.pending.delete(cancel);
      cancelTimer();
    };
    this.pending.add(cancel);
    return cancel;
  }

  /** However often the result is called, the task runs once, that long after the first call. */
  coalesced(delayMs: number, task: () => void | Promise<void>): () => void {
    let isDue = false;
    return () => {
      if (isDue) return;
      isDue = true;
      this.schedule(this.now() + delayMs, () => {
        isDue = false;
        return task();
      });
    };
  }
}
