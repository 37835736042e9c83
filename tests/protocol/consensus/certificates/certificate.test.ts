import { describe, expect, it } from 'vitest';
import { decode } from '../../../../src/protocol/codec/scale.ts';
import {
  CERTIFY_ROUND,
  checkCertificate,
  confirmCertificate,
  signCertifyMessage,
} from '../../../../src/protocol/consensus/certificates/certificate.ts';
import { CommitteeOracle } from '../../../../src/protocol/consensus/committee/oracle.ts';
import { activeSetCodec, ballotCodec, certificateCodec } from '../../../../src/protocol/consensus/wire.ts';
import { hashOfIds } from '../../../../src/protocol/crypto/hash.ts';
import { ZERO_ID_20 } from '../../../../src/protocol/ids.ts';
import { loadChain } from '../../../support/chains.ts';
import { refusalOf, rejected, TestChain, verifier, withFlippedBit } from '../../../support/committee.ts';

const BLOCK = 'b1'.repeat(20);
const LAYER = 9;

/** What the members would sign, given what the chain holds at this moment. */
function certify(chain, members) {
  const oracle = chain.oracle();
  const messages = members.map((member) => {
    const signer = chain.signers[member];
    const eligibility = oracle.seatsOf(signer, LAYER, CERTIFY_ROUND, chain.params.certificateCommittee);
    return signCertifyMessage(signer, LAYER, BLOCK, eligibility);
  });
  return { blockId: BLOCK, messages };
}

const confirm = (chain, certificate) => confirmCertificate(chain.params, chain.oracle(), certificate);

describe('a certificate', () => {
  const chain = new TestChain([3, 3, 2, 2]);
  chain.ballot(0);
  const genuine = certify(chain, [0, 1]);
  const [first, second] = genuine.messages;
  const resigned = (member, changes) => {
    const { layer, blockId, seats, proof } = { ...genuine.messages[member], ...changes };
    return signCertifyMessage(chain.signers[member], layer, blockId, { seats, proof });
  };
  const holding = (...messages) => ({ blockId: BLOCK, messages });

  it('with a bare majority passes, and is confirmed', () => {
    expect(checkCertificate(chain.params, verifier, genuine)).toBe(LAYER);
    expect(confirm(chain, genuine)).toEqual({ confirmed: true });
  });

  it.each([
    ['certificate.empty', () => holding()],
    ['certificate.genesis', () => holding(resigned(0, { layer: 7 }), resigned(1, { layer: 7 }))],
    ['certificate.layer', () => holding(first, resigned(1, { layer: LAYER + 1 }))],
    ['certificate.block', () => holding(first, resigned(1, { blockId: ZERO_ID_20 }))],
    ['certificate.duplicate-signer', () => holding(first, first)],
    ['certificate.threshold', () => certify(chain, [0, 2])],
    [
      'certificate.signature',
      () => holding(first, { ...second, signature: withFlippedBit(second.signature) }),
    ],
  ])('is refused under %s', (code, forge) => {
    expect(refusalOf(() => checkCertificate(chain.params, verifier, forge()))).toMatchObject(rejected(code));
  });

  it('is refused if a well-signed eligibility proof is false', () => {
    const forged = holding(first, resigned(1, { proof: first.proof }));
    expect(checkCertificate(chain.params, verifier, forged)).toBe(LAYER);
    expect(refusalOf(() => confirm(chain, forged))).toMatchObject(rejected('certificate.proof'));
  });

  it('is not confirmed if a signer overstates its seats', () => {
    const inflated = holding(first, resigned(1, { seats: 9 }));
    expect(confirm(chain, inflated)).toEqual({
      confirmed: false,
      reason: expect.stringContaining('3 of the 6'),
    });
  });

  it('is not confirmed without an active set or a beacon', () => {
    const bare = new TestChain([3, 3, 2, 2]);
    expect(confirm(bare, genuine).reason).toContain('no active set');
    bare.beacons.clear();
    expect(confirm(bare, genuine).reason).toContain('beacon');
  });
});

describe('in hindsight', () => {
  const newChain = () => new TestChain([3000, 3000, 3000, 4000], { certificateCommittee: 400 });

  it.each([
    ['a later layer', 9],
    ['the same layer', 8],
  ])('a committee is confirmed that settled before a ballot of %s widened the set', (_, layer) => {
    const chain = newChain();
    chain.ballot(0, 8, { cites: [0, 1, 2] });
    const certificate = certify(chain, [0, 1, 2]);
    chain.ballot(3, layer);
    chain.applyFirstBlock(layer, [3]);
    expect(certify(chain, [0, 1, 2])).not.toEqual(certificate);
    expect(confirm(chain, certificate).confirmed).toBe(true);
  });

  it("a committee drawn from the first block's set is confirmed", () => {
    const chain = newChain();
    chain.ballot(0, 8, { cites: [1, 2] });
    chain.applyFirstBlock(8, [0]);
    const certificate = certify(chain, [0, 1, 2]);
    expect(confirm(chain, certificate).confirmed).toBe(true);
    chain.firstBlocks.clear();
    expect(confirm(chain, certificate).confirmed).toBe(false);
  });

  it('a smesher cannot certify alone by citing a set of itself', () => {
    const chain = newChain();
    chain.ballot(3, 8, { cites: [3] });
    const certificate = certify(chain, [3]);
    chain.ballot(0, 9);
    expect(checkCertificate(chain.params, verifier, certificate)).toBe(LAYER);
    expect(confirm(chain, certificate).confirmed).toBe(false);
  });
});

describe("Go's certificates", () => {
  it('all pass and are confirmed, the one for an empty layer too', () => {
    const { params, objects, expected } = loadChain();
    const all = (type, codec) =>
      objects.filter((object) => object.type === type).map(({ data }) => decode(codec, data));
    const atxs = new Map(expected.atxs.map((atx) => [atx.id, { ...atx, weight: BigInt(atx.weight) }]));
    const sets = new Map(all('activeset', activeSetCodec).map(({ atxIds }) => [hashOfIds(atxIds), atxIds]));
    const references = all('ballot', ballotCodec).filter((ballot) => ballot.epochData);
    const oracle = new CommitteeOracle(params, verifier, {
      activation: (id) => atxs.get(id),
      activationsActingIn: (epoch) => [...atxs.values()].filter((atx) => atx.publishEpoch === epoch - 1),
      isMalicious: () => false,
      activeSet: (setHash) => sets.get(setHash),
      beacon: (epoch) => expected.beacons[epoch],
      firstAppliedBlock: () => undefined,
      referenceBallots: (epoch) =>
        references.filter(({ layer }) => Math.floor(layer / params.layersPerEpoch) === epoch),
    });

    const verdicts = all('certificate', certificateCodec).map((certificate) => [
      checkCertificate(params, verifier, certificate),
      certificate.blockId,
      confirmCertificate(params, oracle, certificate).confirmed,
    ]);
    expect(verdicts).toEqual(
      expected.layers.map(({ layer, block }) => [Number(layer), block ?? ZERO_ID_20, true]),
    );
  });
});
