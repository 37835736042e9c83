/** Passes on the first value at once and then the newest at most once per interval. The last is never lost. */
export function throttled<Value>(intervalMs: number, send: (value: Value) => void): (value: Value) => void {
  let sentAtMs = -Infinity;
  let timer: ReturnType<typeof setTimeout> | undefined;
  function sendNow(value: Value): void {
    sentAtMs = performance.now();
    send(value);
  }
  return (value) => {
    clearTimeout(timer);
    // A busy worker runs no timers, so a value that is due goes out from here.
    const waitMs = sentAtMs + intervalMs - performance.now();
    if (waitMs <= 0) sendNow(value);
    else timer = setTimeout(sendNow, waitMs, value);
  };
}
