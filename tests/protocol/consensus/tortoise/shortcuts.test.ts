// Tortoise skips old layers in both modes. That must change nothing but its cost.
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Sweep } from '../../../../src/protocol/consensus/tortoise/sweep.ts';
import { Trunk } from '../../../../src/protocol/consensus/tortoise/trunk.ts';
import { Window } from '../../../../src/protocol/consensus/tortoise/window.ts';
import { inventTrace, WEATHERS } from './scenario.ts';
import { TracePlayer } from './trace.ts';

afterEach(() => vi.restoreAllMocks());

function summaries([start, ...lines]) {
  const player = new TracePlayer(start);
  return lines.flatMap((line) => {
    player.input(line);
    return line.op === 'tally' ? [player.summary()] : [];
  });
}

function withoutShortcuts(run) {
  const sweep = Sweep.prototype.run;
  vi.spyOn(Trunk.prototype, 'growTo').mockImplementation(() => {});
  vi.spyOn(Sweep.prototype, 'run').mockImplementation(function () {
    this.unsettle(0);
    return sweep.call(this);
  });
  try {
    return run();
  } finally {
    vi.restoreAllMocks();
  }
}

/** Every step of work looks a layer up, so this counts work without a clock. */
function layerLookups([start, ...lines]) {
  const { layer } = Window.prototype;
  let lookups = 0;
  Window.prototype.layer = function (number) {
    lookups++;
    return layer.call(this, number);
  };
  try {
    const player = new TracePlayer(start);
    for (const line of lines) player.input(line);
    return { lookups, tortoise: player.tortoise };
  } finally {
    Window.prototype.layer = layer;
  }
}

describe("tortoise's shortcuts", () => {
  it(
    'give the same verdicts and votes as counting everything, whatever happens',
    { timeout: 120_000 },
    () => {
      const property = fc.property(fc.nat(), (seed) => {
        const trace = inventTrace(seed, 60);
        expect(summaries(trace)).toEqual(withoutShortcuts(() => summaries(trace)));
      });
      fc.assert(property, { numRuns: 20, endOnFailure: true });
    },
  );

  it.each([
    ['verifying', WEATHERS.calm],
    ['full', WEATHERS.noHare],
  ])('keep the cost of %s mode linear in layers', { timeout: 120_000 }, (mode, weather) => {
    const settings = { window: 10_000, layersPerEpoch: 4, hdist: 4, zdist: 2 };
    const [short, long] = [100, 400].map((layers) =>
      layerLookups(inventTrace(1, layers, [weather], settings)),
    );
    expect(long.tortoise.mode).toBe(mode);
    expect(long.tortoise.verifiedLayer).toBe(406);
    expect(long.lookups).toBeLessThan(4.5 * short.lookups);
  });
});
