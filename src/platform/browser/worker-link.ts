/**
 * Both ends of a Comlink connection to a worker. Errors keep their code and details on the way across,
 * and a worker that dies fails its calls instead of leaving them unanswered.
 */
import { expose, transferHandlers, type TransferHandler, wrap } from 'comlink';
import { type ErrorDetails, MeshlightError } from '../../protocol/errors.ts';
import { acquireLock } from './locks.ts';

/** An error as plain data. */
export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly details: ErrorDetails;
}

export function problemOf(error: unknown): Problem {
  if (error instanceof MeshlightError)
    return { code: error.code, message: error.message, details: error.details };
  return { code: 'internal', message: error instanceof Error ? error.message : String(error), details: {} };
}

function carryErrorCodes(): void {
  const { canHandle } = transferHandlers.get('throw') as TransferHandler<{ value: unknown }, unknown>;
  transferHandlers.set('throw', {
    canHandle,
    serialize: ({ value }) => [problemOf(value), []],
    deserialize({ code, message, details }) {
      throw new MeshlightError(code, message, details);
    },
  } satisfies TransferHandler<{ value: unknown }, Problem>);
}

/** No event marks a worker's end. So it holds a lock for life, and its parent waits for that lock. */
interface LifeSign {
  readonly lifeLock?: string;
}

/** The worker's end. */
export function serve(api: object): void {
  carryErrorCodes();
  expose(api);
  // Unlike an uncaught exception, an unhandled rejection does not reach the parent by itself.
  addEventListener('unhandledrejection', ({ reason }) => reportError(reason));
  const lifeLock = `alive/${crypto.randomUUID()}`;
  void acquireLock(lifeLock).then(() => postMessage({ lifeLock } satisfies LifeSign));
}

export interface WorkerLink<Api> {
  readonly remote: Api;
  /** Calls under way fail with `worker.stopped`. */
  terminate(): void;
}

function watchForDeath(worker: Worker, onDeath: (cause: string) => void): void {
  worker.addEventListener('error', (event) => {
    event.preventDefault();
    onDeath(event.message || 'its script could not be loaded');
  });
  worker.addEventListener('messageerror', () => onDeath('one of its messages could not be read'));
  worker.addEventListener('message', async ({ data: { lifeLock } }: MessageEvent<LifeSign>) => {
    if (lifeLock === undefined) return;
    const release = await acquireLock(lifeLock);
    release();
    onDeath('the browser ended it');
  });
}

/** The parent's end. Every member of `Api` is an asynchronous method. */
export function linkWorker<Api extends object>(
  worker: Worker,
  onCrash: (error: MeshlightError) => void = () => undefined,
): WorkerLink<Api> {
  carryErrorCodes();
  const methods = wrap<Record<string, (...args: unknown[]) => unknown>>(worker);
  const unanswered = new Set<(error: MeshlightError) => void>();
  let ending: MeshlightError | null = null;

  function end(error: MeshlightError): void {
    ending ??= error;
    worker.terminate();
    for (const fail of unanswered) fail(ending);
    unanswered.clear();
  }

  function call(name: string, args: unknown[]): Promise<unknown> {
    if (ending !== null) return Promise.reject(ending);
    return new Promise((resolve, reject) => {
      unanswered.add(reject);
      void methods[name](...args)
        .then(resolve, reject)
        .finally(() => unanswered.delete(reject));
    });
  }

  watchForDeath(worker, (cause) => {
    if (ending !== null) return;
    const error = new MeshlightError('worker.crashed', `A background worker stopped: ${cause}.`);
    onCrash(error);
    end(error);
  });
  return {
    remote: new Proxy({} as Api, {
      get:
        (_, name: string) =>
        (...args: unknown[]) =>
          call(name, args),
    }),
    terminate: () => end(new MeshlightError('worker.stopped', 'The background worker was stopped.')),
  };
}
