import type { Clock } from '../ports.ts';

/** After a stall or a sleep no more than this is made up. It also covers the slow timers of a hidden tab. */
const MAX_CATCH_UP_MS = 1500;

/** Each call of the result waits until one more step of real time has passed. */
export function createPacer(clock: Clock, stepMs: number): () => Promise<void> {
  let dueMs = clock.now();
  return async () => {
    const nowMs = clock.now();
    // The upper bound is for a system clock that was set back.
    dueMs = Math.min(nowMs + stepMs, Math.max(dueMs + stepMs, nowMs - MAX_CATCH_UP_MS));
    if (dueMs > nowMs) await new Promise<void>((resolve) => clock.schedule(dueMs, resolve));
  };
}
