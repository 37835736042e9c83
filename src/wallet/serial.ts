export type Serial = <Result>(job: () => Promise<Result>) => Promise<Result>;

/** Calls from a page overlap. Jobs given to the returned function do not. */
export function createSerial(): Serial {
  let tail: Promise<unknown> = Promise.resolve();
  return (job) => (tail = tail.then(job, job)) as ReturnType<typeof job>;
}
