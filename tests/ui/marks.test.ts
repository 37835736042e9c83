import { describe, expect, it } from 'vitest';
import { OPENING_NETWORK, outdated } from '../../src/platform/browser/network/view.ts';
import { describeClock, markOf } from '../../src/ui/network/marks.ts';

describe("a network's marks", () => {
  it.each([
    [null, 'Not measured yet'],
    [{ offsetMs: -40, peers: 1 }, 'Within 0.1 s of 1 peer'],
    [{ offsetMs: 2340, peers: 3 }, '2.3 s behind 3 peers'],
    [{ offsetMs: -90_000, peers: 2 }, '1 min 30 s ahead of 2 peers'],
  ])('gives the clock offset %j with its direction', (offset, words) => {
    expect(describeClock(offset)).toBe(words);
  });

  it('never calls a node current that has failed or fallen silent', () => {
    const current = { ...OPENING_NETWORK, status: { phase: 'current' } };
    expect(markOf(current)[0]).toBe('Current');
    expect(markOf({ ...current, problem: { code: 'store.write' } })[0]).toBe('Stopped');
    expect(markOf(outdated(current))[0]).toBe('Connecting');
  });
});
