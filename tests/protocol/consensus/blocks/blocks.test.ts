import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromHex, MAX_U64, utf8 } from '../../../../src/protocol/codec/bytes.ts';
import { buildBlock } from '../../../../src/protocol/consensus/blocks/build.ts';
import { checkBlock } from '../../../../src/protocol/consensus/blocks/check.ts';
import { cutAtGasLimit, orderTransactions } from '../../../../src/protocol/consensus/blocks/transactions.ts';
import { ballotIdOf } from '../../../../src/protocol/consensus/wire.ts';
import { hash, hashId32 } from '../../../../src/protocol/crypto/hash.ts';
import { ignored, refusalOf, rejected, TestChain } from '../../../support/committee.ts';

const SEED = hash(utf8('seed'));
const [OURS, THEIRS] = ['aa'.repeat(32), 'bb'.repeat(32)];

let serial = 0;
function tx(principal, nonce, fields = {}) {
  const terms = { gasPrice: 1n, maxGas: 100n, maxSpend: 0n, isApplied: false };
  return { id: hashId32(utf8(`tx ${serial++}`)), principal, nonce: BigInt(nonce), ...terms, ...fields };
}
const idsOf = (txs) => txs.map(({ id }) => id);

describe('the order of transactions', () => {
  it("keeps each principal's nonces rising, whatever order they were proposed in", () => {
    const pairs = fc.uniqueArray(fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.nat(30)), { selector: String });
    fc.assert(
      fc.property(pairs, (drafts) => {
        const txs = drafts.map(([principal, nonce]) => tx(principal, nonce));
        const ordered = orderTransactions(txs, SEED);
        expect(orderTransactions(txs.toReversed(), SEED)).toEqual(ordered);
        for (const principal of ['a', 'b', 'c']) {
          const noncesIn = (list) =>
            list.filter((t) => t.principal === principal).map((t) => Number(t.nonce));
          expect(noncesIn(ordered)).toEqual(noncesIn(txs).sort((x, y) => x - y));
        }
      }),
    );
  });

  it('gives a nonce to the highest fee, and then to the lowest seeded hash', () => {
    const rivals = Array.from({ length: 6 }, () => tx('a', 0, { gasPrice: 2n }));
    const seeded = ({ id }) => hashId32(SEED, fromHex(id));
    const [winner] = rivals.toSorted((a, b) => (seeded(a) < seeded(b) ? -1 : 1));
    expect(orderTransactions([tx('a', 0), ...rivals, tx('a', 0)], SEED)).toEqual([winner]);
  });

  it("looks at a nonce's first 100 rivals only", () => {
    const rivals = Array.from({ length: 101 }, (_, i) => tx('a', 0, { gasPrice: BigInt(i) }));
    expect(orderTransactions(rivals, SEED)).toEqual([rivals[99]]);
  });

  it("takes a principal's lowest 100 nonces", () => {
    const txs = Array.from({ length: 103 }, (_, nonce) => tx('a', nonce));
    expect(orderTransactions(txs.toReversed(), SEED)).toEqual(txs.slice(0, 100));
  });

  it('leaves out what even the largest balance could not pay for', () => {
    const txs = [tx('a', 0, { maxSpend: MAX_U64 - 200n }), tx('a', 1, { maxSpend: 1n }), tx('a', 2)];
    expect(orderTransactions(txs, SEED)).toEqual([txs[0], txs[2]]);
  });

  it('drops applied transactions only up to the first pending one', () => {
    const txs = [true, false, true].map((isApplied, nonce) => tx('a', nonce, { isApplied }));
    expect(orderTransactions([...txs, tx('b', 0, { isApplied: true })], SEED)).toEqual(txs.slice(1));
  });

  it.each([
    [200n, 2],
    [250n, 4],
    [1000n, 4],
    [0n, 4],
  ])('under a gas limit of %s keeps %i of four that cost 100 each', (limit, kept) => {
    const txs = [0, 1, 2, 3].map((nonce) => tx('a', nonce));
    expect(cutAtGasLimit(txs, limit)).toEqual(txs.slice(0, kept));
  });
});

describe('building a block', () => {
  const txs = [0, 1, 2].map((nonce) => tx('a', nonce));
  const state = {
    meshHash: OURS,
    txHeader: (id) => txs.find((known) => known.id === id),
    isApplied: () => false,
    dryRun: (ids) => ids.filter((id) => id !== txs[0].id),
  };
  const newChain = () => new TestChain([600, 700], { blockGasLimit: 200n, optimisticFilterPercent: 90 });
  const build = (chain, proposals, changes) =>
    buildBlock(chain.params, chain.view, proposals, { ...state, ...changes });

  /** One proposer reports the mesh hash with that many of ten slots, and the other reports none. */
  function buildWith(meshHash, slots, changes) {
    const chain = newChain();
    const reporting = chain.proposal(0, 9, { meshHash, proofs: slots, txIds: idsOf(txs.slice(1)) });
    const silent = chain.proposal(1, 9, { proofs: 10 - slots, txIds: idsOf(txs.slice(0, 2)) });
    return build(chain, [reporting, silent], changes);
  }

  it('gives none for no proposals', () => expect(build(newChain(), [])).toBeNull());

  it('rewards each ballot by its weight in lowest terms, and rises to the highest base', () => {
    const chain = newChain();
    const reference = chain.ballot(1, 8, { slots: 6 });
    const later = chain.proposal(1, 9, { proofs: 2 });
    later.ballot = { ...later.ballot, epochData: null, refBallot: ballotIdOf(reference) };
    const proposals = [chain.proposal(0, 9, { slots: 4, proofs: 3 }), later];
    const rewards = [
      { atxId: chain.atx(0, 2, { baseHeight: 7n }), weight: { num: 450n, denom: 1n } },
      { atxId: chain.atx(1, 2, { baseHeight: 5n }), weight: { num: 700n, denom: 3n } },
    ].sort((a, b) => (a.atxId < b.atxId ? -1 : 1));
    expect(build(chain, proposals)).toEqual({ layer: 9, tickHeight: 7n, rewards, txIds: [] });
    expect(build(chain, proposals.toReversed()).rewards).toEqual(rewards);
  });

  it('keeps what a dry run finds effective once 90% of the slots share our mesh hash', () => {
    expect(buildWith(OURS, 9).txIds).toEqual(idsOf(txs.slice(1)));
  });

  it('cuts by gas below that share, and a zero hash is no agreement', () => {
    expect(buildWith(THEIRS, 8).txIds).toEqual(idsOf(txs.slice(0, 2)));
    expect(buildWith(THEIRS, 1).txIds).toEqual(idsOf(txs.slice(0, 2)));
  });

  it('is left to others when they agree on a history that we do not have', () => {
    expect(refusalOf(() => buildWith(THEIRS, 9))).toMatchObject(ignored('block.mesh-hash'));
    expect(refusalOf(() => buildWith(OURS, 9, { meshHash: undefined }))).toMatchObject(
      ignored('block.mesh-hash'),
    );
  });

  it('names a transaction that it lacks', () => {
    const refusal = refusalOf(() => buildWith(OURS, 9, { txHeader: () => undefined }));
    expect(refusal).toMatchObject({ code: 'missing.tx', id: txs[1].id });
  });

  it('refuses two proposals from one ATX', () => {
    const chain = newChain();
    const twins = [chain.proposal(0), chain.proposal(0, 8, { meshHash: OURS })];
    expect(refusalOf(() => build(chain, twins))).toMatchObject(rejected('block.duplicate-proposer'));
  });
});

describe('checking a block', () => {
  const { params } = new TestChain([1]);
  const reward = { atxId: OURS, weight: { num: 1n, denom: 2n } };
  const block = { layer: 8, tickHeight: 0n, rewards: [reward], txIds: [OURS, THEIRS] };

  it('passes a sound one', () => expect(refusalOf(() => checkBlock(params, block))).toBeNull());

  it.each([
    ['block.genesis', { layer: 7 }],
    ['block.no-rewards', { rewards: [] }],
    ['block.reward-weight', { rewards: [{ ...reward, weight: { num: 0n, denom: 2n } }] }],
    ['block.reward-weight', { rewards: [{ ...reward, weight: { num: 1n, denom: 0n } }] }],
    ['block.duplicate-reward', { rewards: [reward, reward] }],
    ['block.duplicate-tx', { txIds: [OURS, THEIRS, OURS] }],
  ])('refuses under %s', (code, changes) => {
    expect(refusalOf(() => checkBlock(params, { ...block, ...changes }))).toMatchObject(rejected(code));
  });
});
