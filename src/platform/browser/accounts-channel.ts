/**
 * Carries a wallet's questions to the worker that runs a chain, whichever tab that is in. Only public data and
 * signed transactions travel here. The worker holds a lock while it answers, so an absent one is noticed at once.
 */
import type { Accounts, SandboxAccounts } from '../../node/index.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { acquireLock, isLockHeld } from './locks.ts';
import { type Problem, problemOf } from './worker-link.ts';

const METHODS = ['identity', 'account', 'pending', 'standing', 'submit', 'history', 'askGift'] as const;
const ANSWER_WITHIN_MS = 20_000;

type Method = (typeof METHODS)[number];
/** Only a sandbox answers `askGift`. */
export type RemoteAccounts = Pick<SandboxAccounts, Method>;

interface Question {
  readonly id: string;
  readonly method: Method;
  readonly args: unknown[];
}

interface Reply {
  readonly id: string;
  readonly value?: unknown;
  readonly problem?: Problem;
}

const nameOf = (fingerprint: string): string => `accounts/1/${fingerprint}`;
const channelOf = (fingerprint: string): BroadcastChannel =>
  new BroadcastChannel(`meshlight/${nameOf(fingerprint)}`);

/** Answers until the function returned is called, or the worker ends. */
export async function serveAccounts(accounts: Accounts): Promise<() => void> {
  const channel = channelOf(accounts.fingerprint);
  const release = await acquireLock(nameOf(accounts.fingerprint));
  let isServing = true;
  const reply = (message: Reply): void => void (isServing && channel.postMessage(message));
  channel.addEventListener('message', ({ data: { id, method, args } }: MessageEvent<Question>) => {
    const answer = METHODS.includes(method) && Reflect.get(accounts, method);
    if (!answer) return;
    (Reflect.apply(answer, accounts, args) as Promise<unknown>).then(
      (value) => reply({ id, value }),
      (error) => reply({ id, problem: problemOf(error) }),
    );
  });
  return () => {
    isServing = false;
    channel.close();
    release();
  };
}

export function reachAccounts(fingerprint: string): RemoteAccounts {
  const channel = channelOf(fingerprint);
  const waiters = new Map<string, (reply: Reply) => void>();
  channel.addEventListener('message', ({ data }: MessageEvent<Reply | Question>) => {
    if (!('method' in data)) waiters.get(data.id)?.(data);
  });

  async function ask(method: Method, args: unknown[]): Promise<unknown> {
    if (!(await isLockHeld(nameOf(fingerprint))))
      throw new MeshlightError('accounts.closed', "the network's node is not running");
    const id = crypto.randomUUID();
    const { value, problem } = await new Promise<Reply>((resolve) => {
      const silence = { code: 'accounts.silent', message: "the network's node did not answer", details: {} };
      const timer = setTimeout(resolve, ANSWER_WITHIN_MS, { id, problem: silence });
      waiters.set(id, (reply) => {
        clearTimeout(timer);
        resolve(reply);
      });
      channel.postMessage({ id, method, args } satisfies Question);
    });
    waiters.delete(id);
    if (problem) throw new MeshlightError(problem.code, problem.message, problem.details);
    return value;
  }

  return Object.fromEntries(
    METHODS.map((method) => [method, (...args: unknown[]) => ask(method, args)]),
  ) as RemoteAccounts;
}
