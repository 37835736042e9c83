import type { Cancel, Clock } from '../../node/ports.ts';

/** Timers stand still while a computer sleeps, so a long wait looks at the time again this often. */
const LONGEST_WAIT_MS = 1000;

export const systemClock: Clock = {
  now: () => Date.now(),

  schedule(atMs, task): Cancel {
    const wait = (): ReturnType<typeof setTimeout> =>
      setTimeout(wake, Math.min(LONGEST_WAIT_MS, Math.max(0, atMs - Date.now())));
    function wake(): void {
      if (Date.now() >= atMs) void task();
      else timer = wait();
    }
    let timer = wait();
    return () => clearTimeout(timer);
  },
};
