import { expect, it, onTestFinished, vi } from 'vitest';
import { throttled } from '../../../src/platform/browser/throttle.ts';

it('sends the first value at once, and of a burst only the last', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const sent = [];
  const send = throttled(100, (value) => sent.push(value));
  for (const value of [1, 2, 3]) send(value);
  expect(sent).toEqual([1]);
  vi.runAllTimers();
  expect(sent).toEqual([1, 3]);
});
