// Rates and back-off, on a fake clock.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Conduct } from '../../src/net/conduct.ts';
import { DEFAULT_LIMITS } from '../../src/net/limits.ts';
import { Neighbours } from '../../src/net/neighbours.ts';
import { ByteBudget, Lane } from '../../src/net/throttle.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('a lane', () => {
  test('starts a burst at once and the rest at its rate, in order', async () => {
    const lane = new Lane({ perSecond: 2, concurrent: 9, queue: 9 });
    const startMs = performance.now();
    const jobs = [0, 1, 2, 3].map(() => lane.run(async () => performance.now() - startMs));
    await vi.runAllTimersAsync();
    expect(await Promise.all(jobs)).toEqual([0, 0, 500, 1000]);
  });

  test('refuses the job past its queue, and a failed job frees its place', async () => {
    const lane = new Lane({ perSecond: 100, concurrent: 1, queue: 1 });
    const jobs = [() => Promise.reject(new Error('failed')), async () => 'ran', async () => 'ran'];
    const outcomes = jobs.map((job) => lane.run(job).catch(({ code, message }) => code ?? message));
    expect(await Promise.all(outcomes)).toEqual(['failed', 'ran', 'net.busy']);
  });
});

test('a byte budget holds for each peer and for all', () => {
  const budget = new ByteBudget({ heldBytesPerPeer: 10, heldBytes: 15 });
  expect([budget.take('a', 10), budget.take('a', 1)]).toEqual([true, false]);
  expect([budget.take('b', 6), budget.take('b', 5)]).toEqual([false, true]);
  budget.giveBack('a', 10);
  expect(budget.take('c', 10)).toBe(true);
});

test('strikes expire', () => {
  const conduct = new Conduct(
    DEFAULT_LIMITS,
    Date.now,
    () => false,
    () => {},
  );
  for (const waitMs of [0, 1, DEFAULT_LIMITS.banMs - 1]) {
    vi.advanceTimersByTime(waitMs);
    conduct.strike('a', 'stalled');
  }
  expect(conduct.isBanned('a')).toBe(false);
  conduct.strike('a', 'stalled');
  expect(conduct.isBanned('a')).toBe(true);
});

test('a peer that was only slow is banned for a short time', () => {
  const conduct = new Conduct(
    DEFAULT_LIMITS,
    Date.now,
    () => false,
    () => {},
  );
  conduct.ban('liar', 'a false list');
  for (let stall = 0; stall < 3; stall++) conduct.strike('snail', 'stalled', 'slow');
  vi.advanceTimersByTime(DEFAULT_LIMITS.shortBanMs - 1);
  expect(conduct.isBanned('snail')).toBe(true);
  vi.advanceTimersByTime(1);
  expect([conduct.isBanned('snail'), conduct.isBanned('liar')]).toEqual([false, true]);
});

describe('neighbours', () => {
  const HOUR = 3_600_000;
  const contacts = (count, prefix = '') =>
    Array.from({ length: count }, (_, i) => ({ peer: `${prefix}${i}`, relay: 'relay' }));

  function tab(outcome) {
    const connected = new Set();
    const dial = vi.fn(async ({ peer }) => {
      if (outcome === 'fails') throw new Error('no route');
      if (outcome === 'stays') connected.add(peer);
    });
    const neighbours = new Neighbours({
      redialMs: 1000,
      stopped: new AbortController().signal,
      wantsMore: () => connected.size < 4,
      isWorthDialling: ({ peer }) => !connected.has(peer),
      dial,
    });
    /** Hears of those contacts twice a minute. */
    async function spend(ms, heard) {
      for (let round = 0; round < ms / 30_000; round++) {
        neighbours.consider(heard(round));
        await vi.advanceTimersByTimeAsync(30_000);
      }
    }
    return { connected, dial, neighbours, spend };
  }

  test('a handful are kept, and one that leaves is replaced', async () => {
    const { connected, dial, neighbours, spend } = tab('stays');
    await spend(60_000, () => contacts(30));
    expect(dial).toHaveBeenCalledTimes(4);
    connected.delete([...connected][0]);
    neighbours.consider();
    await vi.advanceTimersByTimeAsync(0);
    expect(connected.size).toBe(4);
  });

  test('where no dial works, they slow down and stop short of what the browser allows', async () => {
    const { dial, spend } = tab('fails');
    await spend(HOUR, (round) => contacts(2, `${round}-`));
    expect(dial.mock.calls.length).toBeLessThan(22);
    await spend(40 * HOUR, (round) => contacts(1, `${round}+`));
    expect(dial).toHaveBeenCalledTimes(200);
  });

  test('a peer that hangs up at once is called ever more rarely', async () => {
    const { dial, spend } = tab('hangs up');
    await spend(HOUR, () => contacts(1));
    expect(dial.mock.calls.length).toBeGreaterThan(5);
    expect(dial.mock.calls.length).toBeLessThan(20);
  });
});
