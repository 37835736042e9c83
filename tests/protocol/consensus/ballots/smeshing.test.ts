import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { epochStartMs, firstLayerOf } from '../../../../src/protocol/calendar.ts';
import {
  activeSetHash,
  checkActiveSet,
  chooseActiveSet,
  eligibleLayers,
  meshHashToPropose,
  slotsFor,
} from '../../../../src/protocol/consensus/ballots/index.ts';
import { ZERO_ID_32 } from '../../../../src/protocol/ids.ts';
import {
  alice,
  ATXS,
  BEACON,
  bob,
  EPOCH,
  EPOCH_DATA,
  id32,
  newView,
  params,
  proposalsOf,
  refusal,
  SET,
} from './network.ts';

describe('slotsFor', () => {
  it('shares out the slots of the epoch, rounding down but never to none', () => {
    expect([1n, 99n, 100n, 200n].map((weight) => slotsFor(params, EPOCH, weight, 200n))).toEqual([
      1, 11, 12, 24,
    ]);
  });

  it("counts against the epoch's minimum weight when the set is lighter", () => {
    const minActiveSetWeights = [
      { epoch: 2, weight: 400n },
      { epoch: 4, weight: 100n },
    ];
    const slots = [1, 2, 3, 4].map((epoch) =>
      slotsFor({ ...params, minActiveSetWeights }, epoch, 100n, 200n),
    );
    expect(slots).toEqual([12, 6, 6, 12]);
  });

  it('wraps at 64 bits and truncates to 32, as Go does', () => {
    expect(slotsFor(params, EPOCH, 2n ** 61n + 5n, 1n)).toBe(120);
    expect(slotsFor(params, EPOCH, 2n ** 29n + 1n, 1n)).toBe(24);
  });
});

describe('eligibleLayers', () => {
  it('puts each slot in one layer of the epoch', () => {
    const property = fc.property(fc.integer({ min: 2, max: 10_000 }), fc.nat(5), (epoch, slots) => {
      const layers = eligibleLayers(alice, params, { epoch, beacon: BEACON, vrfNonce: 1n, slots });
      const drawn = [...layers.values()].flat().map(({ slot }) => slot);
      expect(drawn.sort()).toEqual([...Array(slots).keys()]);
      for (const layer of layers.keys()) expect(Math.floor(layer / params.layersPerEpoch)).toBe(epoch);
    });
    fc.assert(property, { numRuns: 5 });
  });
});

describe('checkActiveSet', () => {
  const check = (atxIds, options) => checkActiveSet(newView(), { epoch: EPOCH, atxIds }, options);

  it('gives the hash and the weight', () => {
    expect(check(SET)).toEqual({ epoch: EPOCH, atxIds: SET, hash: activeSetHash(SET), weight: 200n });
  });

  it.each([
    ['activeset.empty', []],
    ['activeset.order', SET.toReversed()],
    ['activeset.epoch', [...SET, ATXS.aliceEarlier.id]],
    ['missing.atx', [...SET, id32(99)]],
  ])('refuses under %s', (code, atxIds) => {
    expect(refusal(() => check(atxIds))).toBe(code);
  });

  it('counts a repeated ATX twice as Go does, but refuses it in hindsight', () => {
    const padded = [ATXS.alice.id, ...SET];
    expect(check(padded).weight).toBe(300n);
    expect(refusal(() => check(padded, { inHindsight: true }))).toBe('activeset.repeat');
  });
});

describe('chooseActiveSet', () => {
  const startMs = epochStartMs(params, EPOCH);
  const deadlineMs = startMs - 4 * params.atxGradeDelayMs;
  const firstLayer = firstLayerOf(params, EPOCH);
  const choose = (view, layer = firstLayer, goodAtxsPercent = 50) =>
    chooseActiveSet({ ...params, goodAtxsPercent }, view, EPOCH, layer);

  function viewWithLate(...late) {
    const view = newView([ATXS.bob.id]);
    for (const atx of Object.values(ATXS))
      view.receivedMs.set(atx.id, deadlineMs - (late.includes(atx) ? 0 : 1));
    return view;
  }

  it('takes the ATXs that came more than four delays before the epoch', () => {
    expect(choose(viewWithLate(ATXS.weightless))).toEqual({
      epoch: EPOCH,
      atxIds: SET,
      hash: activeSetHash(SET),
      weight: 200n,
    });
  });

  it('leaves out an identity only if it was proven malicious before the epoch', () => {
    const view = viewWithLate();
    view.provenMs.set(alice.id, startMs - 1).set(bob.id, startMs);
    expect(choose(view).atxIds).toEqual([ATXS.bob.id, ATXS.weightless.id]);
  });

  it('needs more than the configured percentage, in whole percents', () => {
    const view = viewWithLate(ATXS.weightless);
    expect([65, 66].map((percent) => choose(view, firstLayer, percent)?.atxIds)).toEqual([SET, undefined]);
  });

  it("otherwise follows the first block's smeshers, once the first layer is over", () => {
    const view = viewWithLate(...Object.values(ATXS));
    view.addBallot(
      proposalsOf({ ...EPOCH_DATA, slots: 1, activeSetHash: activeSetHash([ATXS.bob.id]) })[0].ballot,
    );
    expect(choose(view, firstLayer + 1)).toBeUndefined();
    view.firstBlocks.set(EPOCH, { layer: firstLayer, rewards: [{ atxId: ATXS.alice.id }] });
    expect(choose(view, firstLayer)).toBeUndefined();
    expect(choose(view, firstLayer + 1).atxIds).toEqual(SET);
  });

  it('has none for an epoch without ATXs', () => {
    expect(chooseActiveSet(params, newView(), EPOCH + 1, firstLayer)).toBeUndefined();
  });
});

describe('meshHashToPropose', () => {
  const oldest = 20 - params.tortoise.hdist;
  const mesh = { verifiedLayer: oldest - 1, hasHareResult: (layer) => layer >= oldest, meshHash: id32 };

  it("cites the previous layer's hash when tortoise and hare cover all history", () => {
    expect(meshHashToPropose(params, mesh, 20)).toBe(id32(19));
    expect(meshHashToPropose(params, { ...mesh, verifiedLayer: 7 }, 8)).toBe(id32(7));
  });

  it.each([
    ['tortoise lags', { verifiedLayer: oldest - 2 }],
    ['the oldest recent layer has no hare result', { hasHareResult: (layer) => layer !== oldest }],
    ['the previous layer has no hare result', { hasHareResult: (layer) => layer !== 19 }],
    ['the previous layer is not executed', { meshHash: () => undefined }],
  ])('cites none when %s', (_, changes) => {
    expect(meshHashToPropose(params, { ...mesh, ...changes }, 20)).toBe(ZERO_ID_32);
  });
});
