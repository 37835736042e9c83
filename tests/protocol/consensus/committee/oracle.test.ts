import { describe, expect, it } from 'vitest';
import { fromHex } from '../../../../src/protocol/codec/bytes.ts';
import { hasVectors, vector } from '../../../support/data.ts';
import { FIRST_LAYER, ignored, refusalOf, TestChain, withFlippedBit } from '../../../support/committee.ts';

/** The weights are powers of two, so a total names the members in it. */
const newChain = () => new TestChain([1, 2, 4, 8]);
const totalAt = (oracle, layer) => oracle.electorateOf(layer)?.totalWeight;

describe('the electorate', () => {
  it('is the union of what reference ballots with our beacon cite', () => {
    const chain = newChain();
    chain.ballot(0, 8, { cites: [0] });
    chain.ballot(1, 9, { cites: [2] });
    chain.ballot(3, 8, { cites: [3], beacon: 'ffffffff' });
    expect(totalAt(chain.oracle(), 9)).toBe(1n + 4n);
  });

  it("takes only a smesher's earliest reference ballot", () => {
    const chain = newChain();
    chain.ballot(0, 9, { cites: [3] });
    chain.ballot(0, 8, { cites: [0] });
    expect(totalAt(chain.oracle(), 9)).toBe(1n);
  });

  it("is, once there is a block, the block's proposers and what they cite", () => {
    const chain = newChain();
    chain.ballot(0, 8, { cites: [1] });
    chain.ballot(3, 8, { cites: [3] });
    chain.applyFirstBlock(8, [0]);
    expect(totalAt(chain.oracle(), 9)).toBe(1n + 2n);
  });

  it("falls back on ballots if a proposer's ballot is unknown", () => {
    const chain = newChain();
    chain.ballot(3, 8, { cites: [3] });
    chain.applyFirstBlock(8, [0]);
    expect(totalAt(chain.oracle(), 9)).toBe(8n);
  });

  it("is the previous epoch's for the confidence layers, except just after genesis", () => {
    const chain = newChain();
    chain.ballot(0, 8, { cites: [0] });
    chain.ballot(1, 12, { cites: [1] });
    const oracle = chain.oracle();
    expect([7, 8, 11, 12, 13, 14].map((layer) => totalAt(oracle, layer))).toEqual([
      undefined,
      1n,
      1n,
      1n,
      1n,
      2n,
    ]);
  });

  it('stays as first worked out, until a reset', () => {
    const chain = newChain();
    const oracle = chain.oracle();
    expect(totalAt(oracle, 8)).toBeUndefined();
    chain.ballot(0, 8, { cites: [0] });
    expect(totalAt(oracle, 8)).toBe(1n);
    chain.ballot(1, 9, { cites: [1] });
    expect(totalAt(oracle, 9)).toBe(1n);
    oracle.reset();
    expect(totalAt(oracle, 9)).toBe(3n);
  });

  it("is settled at a layer's start from earlier layers' ballots alone", () => {
    const chain = newChain();
    chain.ballot(0, 8, { cites: [0] });
    chain.ballot(1, 9, { cites: [1] });
    const oracle = chain.oracle();
    oracle.beginLayer(8);
    oracle.beginLayer(9);
    expect(totalAt(oracle, 9)).toBe(1n);
  });

  it('counts an identity with two ATXs once', () => {
    const chain = newChain();
    const second = chain.atx(3, 2, { id: 'ee'.repeat(32), weight: 64n });
    chain.ballot(0, 8, { extraAtxs: [second] });
    expect(totalAt(chain.oracle(), 8)).toBe(15n);
  });

  it('cannot be worked out if a set holds an ATX of another epoch', () => {
    const chain = newChain();
    chain.ballot(0, 8, { extraAtxs: [chain.atx(1, 3)] });
    expect(totalAt(chain.oracle(), 8)).toBeUndefined();
  });
});

describe('a claim to seats', () => {
  const [ROUND, COMMITTEE] = [6, 40];
  const chain = new TestChain([5000, 3000, 1000]);
  chain.ballot(0, FIRST_LAYER, { cites: [0, 1] });
  const oracle = chain.oracle();
  const [member, , outsider] = chain.signers;
  const claim = {
    smesher: member.id,
    layer: FIRST_LAYER,
    ...oracle.seatsOf(member, FIRST_LAYER, ROUND, COMMITTEE),
  };
  const verdict = (changes, round = ROUND) =>
    refusalOf(() => oracle.checkClaim({ ...claim, ...changes }, round, COMMITTEE));

  it('is accepted as drawn', () => expect(verdict({})).toBeNull());

  it('is ignored with another count', () => {
    expect(verdict({ seats: claim.seats + 1 })).toMatchObject(ignored('committee.seats'));
    expect(verdict({ seats: claim.seats - 1 })).toMatchObject(ignored('committee.seats'));
  });

  it('is ignored with a false proof, or one for another round or layer', () => {
    expect(verdict({ proof: withFlippedBit(claim.proof, 50) })).toMatchObject(ignored('committee.proof'));
    expect(verdict({}, ROUND + 1)).toMatchObject(ignored('committee.proof'));
    expect(verdict({ layer: FIRST_LAYER + 1 })).toMatchObject(ignored('committee.proof'));
  });

  it('is neither made nor accepted outside the electorate', () => {
    expect(oracle.seatsOf(outsider, FIRST_LAYER, ROUND, COMMITTEE)).toBeNull();
    expect(verdict({ smesher: outsider.id })).toMatchObject(ignored('committee.not-active'));
    expect(verdict({ layer: 15 })).toMatchObject(ignored('committee.no-active-set'));
  });

  it("waits for the epoch's beacon", () => {
    chain.beacons.delete(3);
    expect(oracle.seatsOf(member, 12, ROUND, COMMITTEE)).toBeNull();
    expect(verdict({ layer: 12 })).toMatchObject({ code: 'missing.beacon' });
  });
});

describe.skipIf(!hasVectors)('a proof from mainnet', () => {
  it('is valid for its round alone', () => {
    const { nodeId, layer, round, count, beacon, proof } = vector('real/mainnet-hare-vrf.json');
    const chain = new TestChain([1], { layersPerEpoch: 4032 });
    chain.beacons.set(2, beacon);
    const claim = { smesher: nodeId, layer, seats: count, proof: fromHex(proof) };
    expect(chain.oracle().hasValidProof(claim, round)).toBe(true);
    expect(chain.oracle().hasValidProof(claim, round + 1)).toBe(false);
  });
});
