import { describe, expect, it } from 'vitest';
import { signAtx } from '../../../src/protocol/activation/build.ts';
import {
  ballotEquivocation,
  detectAtxMalfeasance,
  hareEquivocation,
  invalidPostProof,
  signedAtxHeader,
} from '../../../src/protocol/activation/malfeasance/detect.ts';
import { verifyMalfeasance } from '../../../src/protocol/activation/malfeasance/verify.ts';
import {
  hareHeaderCodec,
  malfeasanceGossipCodec,
  malfeasanceProofCodec,
} from '../../../src/protocol/activation/malfeasance/wire.ts';
import { atxCodec } from '../../../src/protocol/activation/wire.ts';
import { fromHex, toHex } from '../../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { ballotSignedBytes } from '../../../src/protocol/consensus/wire.ts';
import { ZERO_ID_20 } from '../../../src/protocol/ids.ts';
import { AtxLedger, cheapWork, Identity, SMALL_PARAMS as params } from '../../support/identities.ts';

const ledger = new AtxLedger();
const [alice, bob, stranger] = ['alice', 'bob', 'stranger'].map((name) => new Identity(name, ledger));
const firstAtx = await alice.atx({ epoch: 1 });
const first = await ledger.admit(firstAtx);
const secondAtx = await alice.atx({ epoch: 2, previous: first });
const second = await ledger.admit(secondAtx);
await bob.publish({ epoch: 1 });

/** Judges the proof as a peer would receive it. */
function judge(proof, work = cheapWork) {
  const received = decode(malfeasanceGossipCodec, encode(malfeasanceGossipCodec, proof));
  return verifyMalfeasance(params, ledger.verifier, ledger, work, received);
}
const refused = (proof, code) => expect(judge(proof)).rejects.toMatchObject({ name: 'InvalidError', code });
const digest = (variant) => toHex(new Uint8Array(32).fill(variant));

// Each gives a signed message by `who` for a turn, whose content is set by `variant`.
const atxOf = (who, publishEpoch, variant) =>
  signAtx(who.signer, { ...secondAtx, publishEpoch, numUnits: variant });
function ballotOf(who, layer, variant) {
  const inner = {
    layer,
    atxId: first.id,
    opinionHash: digest(variant),
    refBallot: ZERO_ID_20,
    epochData: null,
  };
  return { ...inner, smesher: who.nodeId, signature: who.signer.sign('ballot', ballotSignedBytes(inner)) };
}
function hareOf(who, layer, variant, round = 3) {
  const header = { layer, round, hash: digest(variant) };
  return {
    ...header,
    smesher: who.nodeId,
    signature: who.signer.sign('hare', encode(hareHeaderCodec, header)),
  };
}
const proofOf = (kind) => (first, second) => ({ layer: 0, kind, evidence: { first, second } });
const doubleAtx = (a, b) => proofOf('double-atx')(signedAtxHeader(a), signedAtxHeader(b));
const reusedPrevious = proofOf('reused-previous-atx');

describe.each([
  [1, 'ATXs', atxOf, doubleAtx],
  [2, 'ballots', ballotOf, ballotEquivocation],
  [3, 'hare messages', hareOf, hareEquivocation],
  [5, 'ATXs with one previous ATX', atxOf, reusedPrevious],
])('type %i, two %s', (type, _, make, prove) => {
  const [a, b] = [make(alice, 9, 1), make(alice, 9, 2)];

  it('convicts their signer', async () => {
    expect(encode(malfeasanceProofCodec, prove(a, b))[1]).toBe(type);
    expect(await judge(prove(a, b))).toBe(alice.nodeId);
  });

  it.each([
    ['malfeasance.signature', prove({ ...a, signature: b.signature }, b)],
    ['malfeasance.signature', prove(a, { ...b, signature: a.signature })],
    ['malfeasance.same-message', prove(a, a)],
    ['malfeasance.smeshers', prove(a, make(bob, 9, 2))],
    ['malfeasance.identity', prove(make(stranger, 9, 1), make(stranger, 9, 2))],
    type === 5
      ? ['malfeasance.previous', prove(firstAtx, secondAtx)]
      : ['malfeasance.turns', prove(a, make(alice, 10, 2))],
  ])('is refused under %s', (code, proof) => refused(proof, code));
});

describe('equivocation', () => {
  it('does not span hare rounds', () =>
    refused(hareEquivocation(hareOf(alice, 9, 1), hareOf(alice, 9, 2, 4)), 'malfeasance.turns'));

  it('cannot be made of ballot headers that read as ATX headers', () => {
    const bytes = encode(
      malfeasanceProofCodec,
      ballotEquivocation(ballotOf(alice, 9, 1), ballotOf(alice, 9, 2)),
    );
    bytes[1] = 1;
    return refused(decode(malfeasanceProofCodec, bytes), 'malfeasance.signature');
  });
});

describe('type 4, an invalid PoST', async () => {
  const spoiled = await alice.atx({ epoch: 3, previous: second, spoil: 2 });
  const at = (atx, position) => invalidPostProof(params, atx, position);
  const withNipost = (nipost) => signAtx(alice.signer, { ...secondAtx, nipost });

  it('convicts at the position that validation names', async () => {
    const { details } = await ledger.validate(spoiled).catch((error) => error);
    const proof = at(spoiled, details.position);
    expect(toHex(encode(malfeasanceProofCodec, proof))).toBe(`3004${toHex(encode(atxCodec, spoiled))}08`);
    expect(await judge(proof)).toBe(alice.nodeId);
  });

  it.each([0, 1, 3, 4, 2 ** 32 - 1])('does not convict at position %i', (position) =>
    refused(at(spoiled, position), 'malfeasance.post-valid'),
  );

  it('convicts on any other fault of the PoST, as Go does', async () => {
    expect(await judge(at(await alice.atx({ epoch: 3, previous: second, spoil: 'k2pow' }), 9))).toBe(
      alice.nodeId,
    );
    expect(await judge(at(withNipost({ ...secondAtx.nipost, post: null }), 0))).toBe(alice.nodeId);
  });

  it('convicts a newcomer on its first ATX', async () => {
    expect(await judge(at(await stranger.atx({ epoch: 1, spoil: 0 }), 0))).toBe(stranger.nodeId);
  });

  it.each([
    ['malfeasance.signature', { ...secondAtx, nipost: spoiled.nipost }],
    ['malfeasance.identity', signAtx(stranger.signer, spoiled)],
    ['malfeasance.nipost', withNipost(null)],
  ])('is refused under %s', (code, atx) => refused(at(atx, 2), code));

  it('convicts nobody when our own work fails', async () => {
    const failure = new Error('the worker is gone');
    await expect(
      judge(at(secondAtx, 0), { ...cheapWork, k2powHash: () => Promise.reject(failure) }),
    ).rejects.toBe(failure);
  });
});

describe('detection among valid ATXs', () => {
  const detect = (atx, view = ledger) => detectAtxMalfeasance(params, view, atx);

  it('finds nothing in an honest chain, stored or not', async () => {
    const third = await alice.atx({ epoch: 5, previous: second });
    expect([firstAtx, secondAtx, third].map((atx) => detect(atx))).toEqual([null, null, null]);
  });

  it.each([
    ['a second ATX in an epoch', { epoch: 2, previous: first, numUnits: 3 }, 'double-atx'],
    ['a fork from an old ATX', { epoch: 3, previous: first }, 'reused-previous-atx'],
    ['a fresh start', { epoch: 3 }, 'reused-previous-atx'],
  ])('proves %s, which is itself valid', async (_, options, kind) => {
    const atx = await alice.atx(options);
    await ledger.validate(atx);
    expect(detect(atx)).toMatchObject({ kind, layer: options.epoch * params.layersPerEpoch });
    expect(await judge(detect(atx))).toBe(alice.nodeId);
    expect(detect(atx, { ...ledger, isMalicious: () => true })).toBeNull();
  });
});

describe('the wire form', () => {
  const proof = hareEquivocation(hareOf(alice, 9, 1), hareOf(alice, 9, 2));
  const hex = toHex(encode(malfeasanceProofCodec, proof));

  it.each(['00', '06', 'ff'])('has no type %s', (type) => {
    const bytes = fromHex(hex.slice(0, 2) + type + hex.slice(4));
    expect(() => decode(malfeasanceProofCodec, bytes)).toThrow('unknown malfeasance type');
  });

  it('ends in gossip with an eligibility that must be absent', () => {
    expect(decode(malfeasanceGossipCodec, fromHex(`${hex}00`))).toEqual(proof);
    const refusal = expect.objectContaining({ code: 'malfeasance.eligibility' });
    expect(() => decode(malfeasanceGossipCodec, fromHex(`${hex}01`))).toThrow(refusal);
  });
});
