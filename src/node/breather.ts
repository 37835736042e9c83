import type { Clock } from './ports.ts';

const LONGEST_STRETCH_MS = 10;

/** A message, unlike a timer, is not slowed in a hidden tab. */
export function letOthersRun(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Long work awaits the result between its steps. That lets messages in, and throws once the signal is aborted. */
export function createBreather(clock: Clock, signal?: AbortSignal): () => Promise<void> {
  let sinceMs = clock.now();
  return async () => {
    if (Math.abs(clock.now() - sinceMs) >= LONGEST_STRETCH_MS) {
      await letOthersRun();
      sinceMs = clock.now();
    }
    signal?.throwIfAborted();
  };
}
