/** Web Locks. The browser releases a lock when the worker that holds it ends, however it ends. */

export type Release = () => void;

/** Resolves once the lock is ours. If somebody else holds it, `onWait` is told first. */
export async function acquireLock(name: string, onWait: () => void = () => undefined): Promise<Release> {
  const request = (options: LockOptions): Promise<Release | null> =>
    new Promise((grant, refuse) => {
      navigator.locks
        .request(`meshlight/${name}`, options, (lock) =>
          lock === null ? grant(null) : new Promise<void>((release) => grant(release)),
        )
        .catch(refuse);
    });
  let release = await request({ ifAvailable: true });
  if (release === null) onWait();
  while (release === null) release = await request({});
  return release;
}

export async function withLock<Result>(
  name: string,
  onWait: () => void,
  work: () => Promise<Result>,
): Promise<Result> {
  const release = await acquireLock(name, onWait);
  try {
    return await work();
  } finally {
    release();
  }
}

export async function isLockHeld(name: string): Promise<boolean> {
  const { held = [] } = await navigator.locks.query();
  return held.some((lock) => lock.name === `meshlight/${name}`);
}
