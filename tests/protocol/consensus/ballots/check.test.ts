import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../../../src/protocol/codec/scale.ts';
import {
  activeSetHash,
  checkBallot,
  checkProposal,
} from '../../../../src/protocol/consensus/ballots/index.ts';
import {
  ballotIdOf,
  proposalCodec,
  proposalIdOf,
  proposalSignedBytes,
} from '../../../../src/protocol/consensus/wire.ts';
import { ZERO_ID_20, ZERO_ID_32 } from '../../../../src/protocol/ids.ts';
import {
  alice,
  ATXS,
  BEACON,
  EPOCH_DATA,
  id20,
  id32,
  newView,
  NO_VOTES,
  params,
  proposalsOf,
  refusal,
  resigned,
  SET,
  verifier,
} from './network.ts';

const proposals = proposalsOf(EPOCH_DATA);
const references = proposals.map(({ ballot }) => ballot);
const follower = (ballot, reference) =>
  resigned(ballot, { epochData: null, refBallot: ballotIdOf(reference) });
const first = references[0];
const second = follower(references[1], first);
const crowded = references.find((ballot) => ballot.eligibilities.length > 1);

const EARLIER_SET = [ATXS.aliceEarlier.id, ATXS.bobEarlier.id];
const WEIGHTLESS_SET = [ATXS.weightless.id];
const ofEarlierEpoch = resigned(first, {
  atxId: ATXS.aliceEarlier.id,
  layer: first.layer - params.layersPerEpoch,
});

const view = newView(SET, EARLIER_SET, WEIGHTLESS_SET);
for (const ballot of [...references, second, ofEarlierEpoch]) view.addBallot(ballot);

const check = (ballot, currentLayer, within = view) =>
  checkBallot(params, verifier, within, ballot, { currentLayer });
const live = (ballot) => refusal(() => check(ballot, ballot.layer));
const inHindsight = (ballot) => refusal(() => check(ballot, null));

const vote = (n, layersBack) => ({ id: id20(n), layer: first.layer - layersBack, height: 0n });
const voting = (votes) => ({ ...first, votes: { ...NO_VOTES, ...votes } });
const claiming = (changes, ballot = first) => resigned(ballot, { epochData: { ...EPOCH_DATA, ...changes } });
const proving = (eligibilities, ballot = first) => ({ ...ballot, eligibilities });

describe('checkBallot', () => {
  it.each([null, second.layer])('gives what a ballot weighs, with the current layer %s', (currentLayer) => {
    for (const ballot of [first, second]) {
      expect(check(ballot, currentLayer)).toMatchObject({
        id: ballotIdOf(ballot),
        beacon: BEACON,
        slots: 12,
        height: 50n,
        weight: { num: 100n * BigInt(ballot.eligibilities.length), denom: 12n },
        inHindsight: currentLayer === null,
      });
    }
  });

  const [beyondSlots] = proposalsOf({ ...EPOCH_DATA, slots: 20 }, EPOCH_DATA)
    .map(({ ballot }) => ballot)
    .filter((ballot) => ballot.eligibilities.at(-1).slot >= EPOCH_DATA.slots);

  it.each([
    ['ballot.genesis-layer', resigned(first, { layer: 7 })],
    ['ballot.no-atx', resigned(first, { atxId: ZERO_ID_32 })],
    ['ballot.no-atx', resigned(first, { atxId: params.goldenAtx })],
    ['ballot.epoch-data', resigned(first, { epochData: null })],
    ['ballot.epoch-data', resigned(second, { epochData: EPOCH_DATA })],
    ['ballot.no-beacon', proposalsOf({ ...EPOCH_DATA, beacon: '00000000' })[0].ballot],
    ['ballot.too-many-votes', voting({ support: [1, 2, 3, 4].map((n) => vote(n, n)) })],
    ['ballot.for-and-against', voting({ support: [vote(1, 1)], against: [vote(1, 2)] })],
    ['ballot.double-vote', voting({ support: [vote(1, 3), vote(2, 3)] })],
    ['ballot.vote-and-abstain', voting({ against: [vote(1, 1)], abstain: [first.layer - 1] })],
    ['ballot.signature', { ...first, opinionHash: id32(9) }],
    ['ballot.atx-owner', resigned(first, { atxId: ATXS.bob.id })],
    ['ballot.atx-epoch', resigned(first, { atxId: ATXS.aliceEarlier.id })],
    ['ballot.reference-atx', follower(references[1], ofEarlierEpoch)],
    ['ballot.active-set-weight', claiming({ activeSetHash: activeSetHash(WEIGHTLESS_SET) })],
    ['ballot.slot-count', claiming({ slots: EPOCH_DATA.slots + 1 })],
    ['ballot.no-eligibility', proving([])],
    ['ballot.slot-range', beyondSlots],
    ['ballot.slot-order', proving(crowded.eligibilities.toReversed(), crowded)],
    ['ballot.slot-order', proving([first.eligibilities[0], first.eligibilities[0]])],
    ['ballot.slot-layer', proving(second.eligibilities)],
    ['ballot.slot-proof', claiming({ beacon: 'ffffffff' })],
    ['missing.atx', resigned(first, { atxId: id32(99) })],
    ['missing.ballot', voting({ base: id20(99) })],
    ['missing.ballot', resigned(second, { refBallot: id20(99) })],
  ])('refuses under %s, live and in hindsight', (code, ballot) => {
    expect([live(ballot), inHindsight(ballot)]).toEqual([code, code]);
  });

  it.each([
    ['ballot.inline-active-set', { ...first, legacyActiveSet: [ATXS.alice.id] }],
    ['ballot.too-many-votes', voting({ against: [1, 2, 3, 4].map((n) => vote(n, n)) })],
    ['ballot.future-vote', voting({ support: [vote(1, 0)] })],
    ['ballot.future-vote', voting({ abstain: [first.layer] })],
    ['ballot.reference-layer', follower(first, references[1])],
    ['ballot.reference-data', follower(references[2], second)],
    ['ballot.active-set-epoch', claiming({ activeSetHash: activeSetHash(EARLIER_SET) })],
  ])('refuses under %s in hindsight what Go lets pass', (code, ballot) => {
    expect([live(ballot), inHindsight(ballot)]).toEqual([null, code]);
  });

  it('allows support for two blocks of a layer beyond hdist', () => {
    const { hdist } = params.tortoise;
    expect(inHindsight(voting({ support: [vote(1, hdist), vote(2, hdist)] }))).toBeNull();
  });

  it('wants the active set for one epoch more than it recounts the slots, as Go does', () => {
    const miscounted = claiming({ slots: EPOCH_DATA.slots + 1 });
    const epochsLater = (epochs, within) =>
      refusal(() => check(miscounted, first.layer + epochs * params.layersPerEpoch, within));
    expect([0, 1, 2].map((epochs) => epochsLater(epochs, view))).toEqual(['ballot.slot-count', null, null]);
    expect([0, 1, 2].map((epochs) => epochsLater(epochs, newView()))).toEqual([
      'missing.activeset',
      'missing.activeset',
      null,
    ]);
  });

  describe('in hindsight, without the active set', () => {
    it('gives an honest ballot its weight', () => {
      expect(check(first, null, newView()).weight).toEqual(check(first, null).weight);
    });

    it('gives nothing extra for too low a slot count, to that ballot or one that refers to it', () => {
      const [greedy] = proposalsOf({ ...EPOCH_DATA, slots: 1 }).map(({ ballot }) => ballot);
      const pruned = newView();
      pruned.addBallot(greedy);
      for (const ballot of [greedy, follower(greedy, greedy)]) {
        expect(check(ballot, null, pruned)).toMatchObject({ slots: 1, weight: { num: 100n, denom: 12n } });
      }
    });
  });
});

describe('checkProposal', () => {
  const [proposal] = proposals;
  const signed = (changes) => {
    const inner = { ...proposal, ...changes };
    return { ...inner, signature: alice.sign('proposal', proposalSignedBytes(inner)) };
  };
  const run = (subject, changes = {}) => {
    const { layer } = subject.ballot;
    const context = {
      currentLayer: layer,
      processedLayer: layer - 1,
      hasTransaction: () => true,
      ...changes,
    };
    return checkProposal(params, verifier, view, subject, context);
  };

  it('passes our own proposal as it comes off the wire', () => {
    const received = decode(proposalCodec, encode(proposalCodec, proposal));
    expect(run(received)).toMatchObject({ id: proposalIdOf(proposal), ballot: { id: ballotIdOf(first) } });
    expect(received.ballot.refBallot).toBe(ZERO_ID_20);
  });

  it('passes one that refers to an earlier ballot', () => {
    expect(run(proposalsOf(EPOCH_DATA, ballotIdOf(first))[1]).ballot.id).toBe(ballotIdOf(second));
  });

  it.each([
    ['proposal.late', proposal, { processedLayer: first.layer }],
    ['proposal.early', proposal, { currentLayer: first.layer - 1 }],
    ['proposal.repeated-tx', signed({ txIds: [id32(1), id32(1)] }), {}],
    ['proposal.signature', { ...proposal, meshHash: id32(9) }, {}],
    ['proposal.reference', signed({ ballot: follower(references[2], second) }), {}],
    ['ballot.signature', signed({ ballot: { ...first, signature: second.signature } }), {}],
    ['missing.tx', proposal, { hasTransaction: (id) => id !== id32(2) }],
  ])('refuses under %s', (code, forgery, context) => {
    expect(refusal(() => run(forgery, context))).toBe(code);
  });
});
