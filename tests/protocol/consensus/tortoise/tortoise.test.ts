import { describe, expect, it } from 'vitest';
import {
  GENESIS_MESH_HASH,
  nextMeshHash,
  planExecution,
  Tortoise,
} from '../../../../src/protocol/consensus/tortoise/index.ts';
import { ZERO_ID_20 } from '../../../../src/protocol/ids.ts';
import { BEACON, id20, id32, NO_VOTES, refusal } from '../ballots/network.ts';

const SMESHERS = [0, 1, 2, 3];
const block = (layer, n = 0, height = 0n) => ({ id: id20(100 * layer + n), layer, height });
const ballotId = (layer, smesher) => id20(100 * layer + smesher);
const atxId = (layer, smesher) => id32(100 * Math.floor(layer / 4) + smesher);

/** Four equal smeshers, each with one slot in every layer. Genesis ends with layer 7. */
function newTortoise({ beacons = true, ...settings } = {}) {
  const tortoise = new Tortoise({
    layersPerEpoch: 4,
    tortoise: {
      hdist: 3,
      zdist: 2,
      windowSize: 100,
      maxExceptions: 100,
      badBeaconDelayLayers: 4,
      ...settings,
    },
  });
  for (let epoch = 2; epoch < 10; epoch++) {
    if (beacons) tortoise.setBeacon(epoch, BEACON);
    for (const n of SMESHERS) {
      tortoise.addAtx({
        id: atxId(4 * epoch, n),
        smesher: id32(n),
        publishEpoch: epoch - 1,
        weight: 400n,
        height: 10n,
      });
    }
  }
  return tortoise;
}

const ballot = (layer, smesher, votes = {}, changes = {}) => ({
  id: ballotId(layer, smesher),
  layer,
  smesher: id32(smesher),
  atxId: atxId(layer, smesher),
  height: 10n,
  beacon: BEACON,
  slotWeight: { num: 400n, denom: 4n },
  proofCount: 1,
  votes: { ...NO_VOTES, ...votes },
  opinionHash: null,
  inHindsight: false,
  ...changes,
});

const store = (tortoise, subject) => tortoise.storeBallot(tortoise.decodeBallot(subject));

/** The smeshers support these blocks and no others in each layer from `first` to `last`, which is then tallied. */
function vote(tortoise, [first, last], support, { smeshers = SMESHERS, ...changes } = {}) {
  for (let layer = first; layer <= last; layer++) {
    const earlier = support.filter((named) => named.layer < layer);
    for (const n of smeshers) store(tortoise, ballot(layer, n, { support: earlier }, changes));
    tortoise.tally(layer);
  }
}

function agreeOn(tortoise, chosen) {
  tortoise.addBlock(chosen);
  tortoise.setHareResult(chosen.layer, chosen.id);
}

function calmChain(tortoise, last) {
  for (let layer = 8; layer <= last; layer++) {
    const votes = layer > 8 ? { base: ballotId(layer - 1, 0), support: [block(layer - 1)] } : {};
    for (const n of SMESHERS) store(tortoise, ballot(layer, n, votes));
    agreeOn(tortoise, block(layer));
    tortoise.tally(layer);
  }
  return tortoise;
}

const executed = (tortoise, options) =>
  planExecution(tortoise.updates(), options).layers.map((verdict) => verdict.block?.id ?? null);

describe('decoding a ballot', () => {
  const tortoise = calmChain(newTortoise(), 9);
  const base = ballotId(9, 0);
  const hashOf = (...layers) => layers.reduce(nextMeshHash, GENESIS_MESH_HASH);

  it("inherits the base's votes, and applies its own differences", () => {
    const votes = { base, against: [block(8)], support: [block(9, 1, 5n), block(9, 2, 1n)] };
    const opinionHash = hashOf([], [block(9, 2, 1n), block(9, 1, 5n)]);
    expect(tortoise.decodeBallot(ballot(10, 0, votes, { opinionHash })).votes.hash).toBe(opinionHash);
    expect(tortoise.decodeBallot(ballot(10, 0, { base })).votes.hash).toBe(hashOf([block(8)], []));
  });

  it('changes nothing', () => {
    const before = tortoise.updates();
    tortoise.decodeBallot(ballot(9, 7, { support: [block(8, 5)] }));
    tortoise.tally(9);
    expect(tortoise.updates()).toEqual(before);
  });

  it.each([
    ['ballot.opinion-hash', ballot(10, 0, { base }, { opinionHash: id32(1) })],
    ['ballot.base-layer', ballot(9, 7, { base })],
    ['ballot.far-ahead', ballot(2 ** 32 - 1, 0, { base })],
    ['ballot.vote-before-genesis', ballot(10, 0, { base, abstain: [6] })],
    ['ballot.conflicting-votes', ballot(10, 0, { base, support: [block(9), block(9, 0, 1n)] })],
    ['ballot.conflicting-votes', ballot(10, 0, { base, abstain: [9, 9] })],
    ['ballot.conflicting-votes', ballot(10, 0, { base, abstain: [9], support: [block(9)] })],
    ['ballot.against-height', ballot(10, 0, { base, against: [block(8, 0, 1n)] })],
  ])('refuses under %s', (code, forgery) => {
    expect(refusal(() => tortoise.decodeBallot(forgery))).toBe(code);
  });

  it('reads the votes behind a known opinion only in hindsight', () => {
    const altered = (inHindsight) => ballot(9, 7, {}, { opinionHash: hashOf([block(8)]), inHindsight });
    expect(refusal(() => tortoise.decodeBallot(altered(false)))).toBeNull();
    expect(refusal(() => tortoise.decodeBallot(altered(true)))).toBe('ballot.opinion-hash');
  });
});

describe('verdicts', () => {
  it("overturn hare's block when the network votes for another", () => {
    const tortoise = newTortoise();
    agreeOn(tortoise, block(8, 1));
    tortoise.addBlock(block(8, 2));
    vote(tortoise, [8, 9], [block(8, 2)]);
    expect(tortoise.verdict(8)).toMatchObject({ verified: false, block: { id: block(8, 1).id } });
    vote(tortoise, [10, 11], [block(8, 2)]);
    expect(tortoise.mode).toBe('full');
    expect(tortoise.verdict(8)).toMatchObject({ verified: true, block: { id: block(8, 2).id } });
    expect(tortoise.verdict(8).blocks.map(({ invalid }) => invalid)).toEqual([true, false]);
  });

  it('name a block that only votes have told of, and execute it once it is held', () => {
    const tortoise = newTortoise();
    vote(tortoise, [8, 11], [block(8)]);
    expect(planExecution(tortoise.updates())).toMatchObject({
      layers: [{ layer: 7 }],
      missingBlocks: [block(8).id],
    });
    tortoise.addBlock(block(8));
    expect(executed(tortoise)).toEqual([null, block(8).id, null, null]);
  });

  it('hold a late block to be invalid, since nobody voted for it', () => {
    const tortoise = newTortoise();
    vote(tortoise, [8, 14], []);
    tortoise.addBlock(block(8));
    tortoise.tally(14);
    expect(tortoise.verdict(8)).toMatchObject({ verified: true, block: null, blocks: [{ invalid: true }] });
  });

  it('hold a block to be invalid if it is taller than its voters', () => {
    const tortoise = newTortoise();
    const tall = block(8, 0, 11n);
    agreeOn(tortoise, tall);
    vote(tortoise, [8, 9], [tall]);
    expect(tortoise.verifiedLayer).toBe(7);
    vote(tortoise, [10, 11], [tall]);
    expect(tortoise.verdict(8)).toMatchObject({ verified: true, block: null });
  });

  it('are withdrawn when the smeshers go quiet', () => {
    const tortoise = calmChain(newTortoise(), 12);
    expect(tortoise.verifiedLayer).toBe(11);
    tortoise.tally(30);
    expect(tortoise.verifiedLayer).toBe(7);
  });

  it('wait for the beacon', () => {
    const tortoise = calmChain(newTortoise({ beacons: false }), 9);
    expect([tortoise.verifiedLayer, refusal(() => tortoise.encodeVotes(10))]).toEqual([
      7,
      'tortoise.no-beacon',
    ]);
    tortoise.setBeacon(2, BEACON);
    tortoise.tally(9);
    expect([tortoise.verifiedLayer, refusal(() => tortoise.encodeVotes(10))]).toEqual([8, null]);
  });

  it('count ballots with another beacon only after the delay', () => {
    const tortoise = newTortoise();
    tortoise.addBlock(block(8));
    vote(tortoise, [8, 12], [block(8)], { beacon: 'ffffffff' });
    expect(tortoise.verdict(8).blocks[0].leading).toBe(false);
    vote(tortoise, [13, 13], [block(8)], { beacon: 'ffffffff' });
    expect(tortoise.verdict(8).blocks[0].leading).toBe(true);
  });

  it("give a malicious identity's ballots no weight", () => {
    const tortoise = newTortoise();
    tortoise.addMalfeasance(id32(1));
    expect(calmChain(tortoise, 9).verifiedLayer).toBe(7);
  });

  it('let a certified empty layer be executed unverified only at the end of an archive', () => {
    const tortoise = calmChain(newTortoise(), 8);
    tortoise.setHareResult(9, null);
    tortoise.tally(10);
    expect(planExecution(tortoise.updates().slice(1)).layers.at(-1).layer).toBe(8);
    tortoise.tally(12);
    expect(planExecution(tortoise.updates().slice(1), { isFinal: true }).layers.at(-1).layer).toBe(9);
  });
});

describe('in hindsight', () => {
  /** Whether one smesher's ballots lift a block of layer 8 over the local threshold, a third of a layer's weight. */
  function leads(ballots, tortoise = newTortoise()) {
    for (const subject of ballots) store(tortoise, subject);
    tortoise.tally(11);
    return tortoise.verdict(8).blocks[0].leading;
  }
  const support = [block(8)];

  it.each([false, true])(
    'a second ballot in one layer counts only if it is live: hindsight %s',
    (inHindsight) => {
      const twins = [1, 2].map((n) => ballot(9, 0, { support }, { id: id20(n), inHindsight }));
      expect(leads(twins)).toBe(!inHindsight);
    },
  );

  it.each([false, true])(
    'an ATX casts more than its weight only if it is live: hindsight %s',
    (inHindsight) => {
      const ballots = [
        ballot(8, 0, {}, { proofCount: 3, inHindsight }),
        ballot(9, 0, { support }, { proofCount: 3, inHindsight }),
      ];
      expect(leads(ballots)).toBe(!inHindsight);
    },
  );

  it.each([false, true])(
    'a ballot counts without a beacon only if it is live: hindsight %s',
    (inHindsight) => {
      const ballots = [ballot(9, 0, { support }, { proofCount: 2, inHindsight })];
      expect(leads(ballots, newTortoise({ beacons: false }))).toBe(!inHindsight);
    },
  );
});

describe('the window', () => {
  it('moves only past layers that the mesh has applied', () => {
    const tortoise = calmChain(newTortoise({ windowSize: 5 }), 20);
    expect(tortoise.updates()[0].layer).toBe(7);
    for (const verdict of tortoise.updates()) tortoise.markApplied(verdict);
    expect(tortoise.updates().map(({ layer }) => layer)).toEqual([20]);
    expect([13, 14].map((layer) => tortoise.verdict(layer)?.layer)).toEqual([undefined, 14]);
  });

  it('skips ballots that reach back before it, and decodes those at its edge', () => {
    const tortoise = calmChain(newTortoise({ windowSize: 5 }), 20);
    for (const verdict of tortoise.updates()) tortoise.markApplied(verdict);
    const decode = (layer, votes) => tortoise.decodeBallot(ballot(layer, 7, votes));
    expect(decode(13, { base: ballotId(12, 0) })).toBeNull();
    expect(decode(21, { base: ballotId(13, 0) })).toBeNull();
    expect(decode(21, { base: ballotId(20, 0), against: [block(13)] })).toBeNull();
    expect(decode(15, { base: ballotId(14, 0), support: [block(14)] }).votes.hash).toBe(
      tortoise.verdict(14).opinion,
    );
  });

  it('keeps a layer unapplied if its verdict changed meanwhile', () => {
    const tortoise = calmChain(newTortoise(), 9);
    const stale = tortoise.verdict(8);
    tortoise.setHareResult(8, null);
    tortoise.markApplied(stale);
    expect(tortoise.updates()[0].layer).toBe(7);
  });
});

describe('our own votes', () => {
  it('start from genesis, then differ from the newest ballot', () => {
    expect(newTortoise().encodeVotes(8)).toEqual({ votes: NO_VOTES, opinionHash: GENESIS_MESH_HASH });
    const tortoise = calmChain(newTortoise(), 10);
    expect(tortoise.encodeVotes(12).votes).toEqual({
      base: ballotId(10, 0),
      support: [block(10)],
      against: [],
      abstain: [11],
    });
  });

  it.each([
    ['abstains where we have an opinion', { abstain: [8] }],
    ['supports our block under a false height', { support: [block(8, 0, 1n)] }],
  ])('pass over a base that %s', (_, votes) => {
    const tortoise = newTortoise();
    agreeOn(tortoise, block(8));
    store(tortoise, ballot(9, 0, votes));
    tortoise.tally(9);
    expect(tortoise.encodeVotes(10).votes).toMatchObject({ base: ZERO_ID_20, support: [block(8)] });
  });

  it('fail if every base needs too many differences', () => {
    const tortoise = newTortoise({ maxExceptions: 1 });
    for (const layer of [8, 9]) agreeOn(tortoise, block(layer));
    tortoise.tally(9);
    expect(refusal(() => tortoise.encodeVotes(10))).toBe('tortoise.no-base');
  });

  it('follow the weak coin on an old block that the votes leave open', () => {
    const tortoise = newTortoise();
    tortoise.addBlock(block(8));
    tortoise.tally(12);
    expect(refusal(() => tortoise.encodeVotes(13))).toBe('tortoise.no-coin');
    for (const coin of [true, false]) {
      tortoise.setWeakCoin(12, coin);
      expect(tortoise.encodeVotes(13).votes.support).toEqual(coin ? [block(8)] : []);
    }
  });
});
