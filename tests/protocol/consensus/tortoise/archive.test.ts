// Feeds recorded networks to tortoise in the order of calls that its header describes.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { malfeasanceProofCodec } from '../../../../src/protocol/activation/malfeasance/wire.ts';
import { epochOf, lastGenesisLayer } from '../../../../src/protocol/calendar.ts';
import { decode } from '../../../../src/protocol/codec/scale.ts';
import { checkActiveSet, checkBallot } from '../../../../src/protocol/consensus/ballots/index.ts';
import {
  GENESIS_MESH_HASH,
  meshHashAfter,
  planExecution,
  Tortoise,
} from '../../../../src/protocol/consensus/tortoise/index.ts';
import {
  activeSetCodec,
  ballotCodec,
  ballotIdOf,
  blockCodec,
  blockIdOf,
  certificateCodec,
} from '../../../../src/protocol/consensus/wire.ts';
import { ZERO_ID_20 } from '../../../../src/protocol/ids.ts';
import { loadChain } from '../../../support/chains.ts';
import { credulousVerifier, RECORDINGS, TestView } from '../ballots/view.ts';

class Replay {
  view = new TestView();
  executed = [];
  missingBlocks = [];
  skippedBallots = 0;
  newestLayer = 0;

  constructor(params, beacons) {
    this.params = params;
    this.beacons = beacons;
    this.tortoise = new Tortoise(params);
  }

  poet = (data) => this.view.addRecordedPoet(data);
  atx = (data) => this.tortoise.addAtx(this.view.addRecordedAtx(this.params, data));
  tx = () => {};

  activeset(data) {
    const { hash, atxIds } = checkActiveSet(this.view, decode(activeSetCodec, data), { inHindsight: true });
    this.view.activeSets.set(hash, atxIds);
  }

  malfeasance(data) {
    const { evidence } = decode(malfeasanceProofCodec, data);
    this.tortoise.addMalfeasance((evidence.first ?? evidence.atx).smesher);
  }

  block(data) {
    const block = decode(blockCodec, data);
    this.tortoise.addBlock({ id: blockIdOf(block), layer: block.layer, height: block.tickHeight });
  }

  certificate(data) {
    const { blockId, messages } = decode(certificateCodec, data);
    this.tortoise.setHareResult(messages[0].layer, blockId === ZERO_ID_20 ? null : blockId);
    this.newestLayer = Math.max(this.newestLayer, messages[0].layer);
  }

  ballot(data) {
    const ballot = decode(ballotCodec, data);
    if (ballot.layer - 1 > this.tortoise.talliedLayer) this.tally(ballot.layer - 1);
    const checked = checkBallot(this.params, credulousVerifier, this.view, ballot, { currentLayer: null });
    const decoded = this.tortoise.decodeBallot(checked);
    if (decoded) this.tortoise.storeBallot(decoded);
    else this.skippedBallots++;
    this.view.addBallot(ballot);
    this.newestLayer = Math.max(this.newestLayer, ballot.layer);
  }

  tally(layer, isFinal = false) {
    const { tortoise, params, executed } = this;
    for (let epoch = epochOf(params, tortoise.talliedLayer + 1); epoch <= epochOf(params, layer); epoch++) {
      if (this.beacons[epoch]) tortoise.setBeacon(epoch, this.beacons[epoch]);
    }
    tortoise.tally(layer);
    const plan = planExecution(tortoise.updates(), { isFinal });
    this.missingBlocks = plan.missingBlocks;
    for (const verdict of plan.layers) {
      const index = verdict.layer - lastGenesisLayer(params) - 1;
      if (index >= 0) {
        const meshHash = meshHashAfter(executed[index - 1]?.meshHash ?? GENESIS_MESH_HASH, verdict);
        if (executed[index]?.meshHash !== meshHash) executed.length = index;
        executed[index] = { layer: verdict.layer, block: verdict.block?.id ?? null, meshHash };
      }
      tortoise.markApplied(verdict);
    }
  }
}

const without = (objects, ...types) => objects.filter(({ type }) => !types.includes(type));
const only = (objects, ...types) => objects.filter(({ type }) => types.includes(type));

/** Ballots in the order given, but each after its base and its reference. */
function dependenciesFirst(objects) {
  const byId = new Map(objects.map((object) => [ballotIdOf(decode(ballotCodec, object.data)), object]));
  const ordered = new Set();
  const visit = (object) => {
    if (!object || ordered.has(object)) return;
    const { votes, refBallot } = decode(ballotCodec, object.data);
    for (const id of [votes.base, refBallot]) visit(byId.get(id));
    ordered.add(object);
  };
  objects.forEach(visit);
  return [...ordered];
}

describe.each(RECORDINGS)('tortoise over the archive of %s', (_, folder) => {
  const chain = loadChain(folder);
  const objects = without(chain.objects, 'tx');
  const expected = chain.expected.layers.map(({ layer, block, meshHash }) => ({ layer, block, meshHash }));
  const { hdist } = chain.params.tortoise;

  function replay(input, tortoise = {}) {
    const params = { ...chain.params, tortoise: { ...chain.params.tortoise, ...tortoise } };
    const run = new Replay(params, chain.expected.beacons);
    for (const { type, data } of input) run[type](data);
    run.tally(run.newestLayer, true);
    return run;
  }

  function expectAllButNewest({ executed, missingBlocks, skippedBallots }) {
    expect(executed).toEqual(expected.slice(0, executed.length));
    expect(expected.length - executed.length).toBeLessThanOrEqual(hdist);
    expect({ missingBlocks, skippedBallots }).toEqual({ missingBlocks: [], skippedBallots: 0 });
  }

  it("executes Go's blocks, to Go's mesh hashes", () => {
    expect(replay(objects).executed).toEqual(expected);
  });

  it('reaches the same blocks by ballots alone', () => {
    expectAllButNewest(replay(without(objects, 'certificate')));
  });

  it('does so without the active sets too', () => {
    expectAllButNewest(replay(without(objects, 'certificate', 'activeset')));
  });

  it('does so when malfeasance is known from the start', () => {
    expectAllButNewest(replay([...only(objects, 'malfeasance'), ...without(objects, 'certificate')]));
  });

  it('does so through a window far shorter than the chain', () => {
    const run = replay(without(objects, 'certificate'), { windowSize: 2 * hdist });
    expectAllButNewest(run);
    expect(run.tortoise.verdict(expected[0].layer)).toBeUndefined();
  });

  it('does so with any choice of certificates, any order of ballots, and blocks first or last', () => {
    const [ballots, certificates] = [only(objects, 'ballot'), only(objects, 'certificate')];
    const shuffled = fc.shuffledSubarray(ballots, { minLength: ballots.length });
    const property = fc.property(
      shuffled,
      fc.subarray(certificates),
      fc.boolean(),
      (order, kept, blocksLast) => {
        const [blocks, votes] = [[...only(objects, 'block'), ...kept], dependenciesFirst(order)];
        const body = blocksLast ? [...votes, ...blocks] : [...blocks, ...votes];
        expectAllButNewest(replay([...only(objects, 'poet', 'atx', 'activeset'), ...body]));
      },
    );
    fc.assert(property, { numRuns: 4, endOnFailure: true });
  });

  it('stops before a valid block that the archive lacks, and names it', () => {
    const index = expected.findIndex(({ block }) => block !== null);
    const isLost = ({ type, data }) =>
      type === 'block' && blockIdOf(decode(blockCodec, data)) === expected[index].block;
    const run = replay(without(objects, 'certificate').filter((object) => !isLost(object)));
    expect(run.missingBlocks).toEqual([expected[index].block]);
    expect(run.executed).toEqual(expected.slice(0, index));
  });
});
