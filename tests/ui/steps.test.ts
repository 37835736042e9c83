import { describe, expect, it } from 'vitest';
import { nextStep, whyNoReward } from '../../src/ui/smeshing/steps.ts';

/** From entries such as `poet running`, a second apart. */
const timelineOf = (...entries) =>
  entries.map((entry, index) => {
    const [kind, state] = entry.split(' ');
    return {
      key: String(index),
      kind,
      state,
      startMs: 1000 * index,
      endMs: null,
      fraction: null,
      detail: '',
    };
  });

describe('the next step', () => {
  it.each([
    [['labels running', 'poet planned', 'reward planned'], 'labels'],
    [['labels done', 'poet planned', 'atx planned'], 'poet'],
    [['poet missed', 'atx planned', 'proof running'], 'proof'],
    [['atx done', 'poet running', 'proposal planned'], 'proposal'],
    [['atx done', 'poet running'], 'poet'],
    [['reward done'], undefined],
  ])('after %j is %s', (entries, kind) => expect(nextStep(timelineOf(...entries))?.kind).toBe(kind));
});

describe('why there is no reward yet', () => {
  it.each([
    [['labels running'], /being prepared/],
    [['initial-proof done', 'poet running'], /PoET/],
    [['poet done', 'atx done', 'poet done'], /next epoch/],
    [['atx done', 'proposal missed'], /next epoch/],
    [['atx done', 'proposal done'], /agree on a block/],
  ])('follows the furthest step done in %j', (entries, reason) => {
    expect(whyNoReward({ timeline: timelineOf(...entries), rewards: [] })).toMatch(reason);
  });

  it('is not asked once there is one', () => {
    expect(whyNoReward({ timeline: [], rewards: [{ layer: 8, paid: '1' }] })).toBeNull();
  });
});
