import { describe, expect, it, vi } from 'vitest';
import { atxCodec } from '../../../src/protocol/activation/wire.ts';
import { fromHex, toHex, uintBE, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { decode } from '../../../src/protocol/codec/scale.ts';
import { qualifiesAsVrfNonce } from '../../../src/protocol/post/labels.ts';
import { LabelLottery, provingDifficulty } from '../../../src/protocol/post/lottery.ts';
import { verifyPost, verifyPostPosition, verifyVrfNonce } from '../../../src/protocol/post/verify.ts';
import { packIndices, unpackIndices } from '../../../src/protocol/post/wire.ts';
import { labeler } from '../../node/post/support.ts';
import { loadChain } from '../../support/chains.ts';
import { hasVectors, vector } from '../../support/data.ts';

const chain = loadChain();
const params = chain.params.post;
const atxs = chain.objects.filter(({ type }) => type === 'atx').map(({ data }) => decode(atxCodec, data));
const firstAtxs = atxs.filter((atx) => atx.commitment);
const claims = atxs.map((atx) => ({
  nodeId: atx.smesher,
  commitmentAtx: firstAtxs.find(({ smesher }) => smesher === atx.smesher).commitment,
  challenge: atx.nipost.metadata.poetRef,
  numUnits: atx.numUnits,
  proof: atx.nipost.post,
}));
const [claim] = claims;
const numLabels = BigInt(claim.numUnits * params.labelsPerUnit);

const hashingTo = (value) => ({ ...labeler, k2powHash: vi.fn(async () => uintBE(value, 32)) });
const work = hashingTo(0n);
const withProof = (changes) => ({ ...claim, proof: { ...claim.proof, ...changes } });
const refusal = (promise) =>
  promise.then(
    () => null,
    (error) => error,
  );

/** The claim with a losing label at that position. */
async function forgedAt(position) {
  const indices = unpackIndices(claim.proof.indices, params.k2, numLabels);
  for (let index = 0n; ; index++) {
    const forged = withProof({ indices: packIndices(indices.with(position, index), numLabels) });
    if (await refusal(verifyPostPosition(params, work, forged, position))) return forged;
    expect(index).toBeLessThan(numLabels);
  }
}

describe('verifyPost', () => {
  it('accepts every proof that post-rs made for the recorded chain', async () => {
    expect(claims.length).toBeGreaterThan(5);
    for (const each of claims) await verifyPost(params, work, each);
  });

  it('names a bad index at any position', async () => {
    for (let position = 0; position < params.k2; position++) {
      const error = await refusal(verifyPost(params, work, await forgedAt(position)));
      expect(error).toMatchObject({ code: 'post.index', details: { position } });
    }
  });

  it('judges one position alone, and none past the list', async () => {
    const forged = await forgedAt(1);
    const verdicts = [0, 1, 2, params.k2].map((at) => refusal(verifyPostPosition(params, work, forged, at)));
    expect((await Promise.all(verdicts)).map((error) => error?.details.position)).toEqual([
      undefined,
      1,
      undefined,
      undefined,
    ]);
  });

  it('accepts a repeated index, as Go does', async () => {
    const [first] = unpackIndices(claim.proof.indices, params.k2, numLabels);
    const repeated = withProof({ indices: packIndices(Array(params.k2).fill(first), numLabels) });
    expect(await refusal(verifyPost(params, work, repeated))).toBeNull();
  });

  it.each([
    ['post.units', { minUnits: claim.numUnits + 1 }, claim],
    ['post.units', { maxUnits: claim.numUnits - 1 }, claim],
    ['post.units', { k1: Number(numLabels) }, claim],
    ['post.nonce-group', {}, withProof({ nonce: 4096 })],
    ['post.indices-length', {}, withProof({ indices: Uint8Array.of(...claim.proof.indices, 0) })],
    ['post.indices-length', {}, withProof({ indices: claim.proof.indices.subarray(1) })],
    ['post.challenge-length', {}, { ...claim, challenge: claim.challenge.subarray(1) }],
  ])('refuses with %s before any costly work', async (code, changes, forged) => {
    const idle = { labelsAt: vi.fn(), k2powHash: vi.fn() };
    expect(await refusal(verifyPost({ ...params, ...changes }, idle, forged))).toMatchObject({ code });
    expect([...idle.labelsAt.mock.calls, ...idle.k2powHash.mock.calls]).toEqual([]);
  });

  it('wants a k2pow hash strictly below the difficulty over the units', async () => {
    const target = BigInt(`0x${params.powDifficulty}`) / BigInt(claim.numUnits);
    expect(await refusal(verifyPost(params, hashingTo(target - 1n), claim))).toBeNull();
    expect(await refusal(verifyPost(params, hashingTo(target), claim))).toMatchObject({ code: 'post.k2pow' });
  });

  it('hashes seven bytes of the k2pow value, and keys AES with all eight', async () => {
    const hasher = hashingTo(0n);
    await refusal(verifyPost(params, hasher, withProof({ nonce: 0x2f, pow: 0x0807060504030201n })));
    expect(toHex(hasher.k2powHash.mock.calls[0][0])).toBe(
      `0102030405060702${toHex(claim.challenge).slice(0, 16)}${claim.nodeId}`,
    );
    const topByteSet = withProof({ pow: claim.proof.pow ^ (1n << 63n) });
    expect(await refusal(verifyPost(params, work, topByteSet))).toMatchObject({ code: 'post.index' });
  });
});

describe('verifyVrfNonce', () => {
  const nonceClaim = (atx) => ({
    nodeId: atx.smesher,
    commitmentAtx: atx.commitment,
    numUnits: atx.numUnits,
    nonce: atx.vrfNonce,
  });

  it("accepts postcli's nonces, but not for a far larger allocation or for none", async () => {
    for (const atx of firstAtxs) await verifyVrfNonce(params, labeler, nonceClaim(atx));
    const sized = (numUnits) =>
      refusal(verifyVrfNonce(params, labeler, { ...nonceClaim(firstAtxs[0]), numUnits }));
    expect(await sized(2 ** 30)).toMatchObject({ code: 'post.vrf-nonce' });
    expect(await sized(0)).toMatchObject({ code: 'post.units' });
  });

  it('multiplies the threshold by eight after rounding down', () => {
    const threshold = BigInt('0x0000000124924924924924924924924924924924924924924924924924924920');
    expect([-1n, 0n].map((step) => qualifiesAsVrfNonce(uintBE(threshold + step, 32), 7n << 32n))).toEqual([
      true,
      false,
    ]);
  });
});

describe.skipIf(!hasVectors)('public vectors', () => {
  it("accepts mainnet's nonces, and not their neighbours", async () => {
    for (const { commitmentAtxId, labelsPerUnit, nonce, ...rest } of vector('real/mainnet-vrf-nonces.json')) {
      const check = (index) =>
        verifyVrfNonce({ ...params, labelsPerUnit, scryptN: 8192 }, labeler, {
          ...rest,
          commitmentAtx: commitmentAtxId,
          nonce: BigInt(index),
        });
      expect(await refusal(check(nonce))).toBeNull();
      expect(await refusal(check(nonce + 1))).toMatchObject({ code: 'post.vrf-nonce' });
    }
  });

  it('draws the winners that post-rs draws', () => {
    const { challengeAscii, labels, k1, k2, winningNonce, indices } = vector(
      'spacemesh/post-rs/proving.json',
    ).prove;
    const data = Uint8Array.from({ length: 16 * labels }, (_, i) => i % 12);
    const wins = new LabelLottery(utf8(challengeAscii), 0, 0n, provingDifficulty(k1, BigInt(labels))).draw(
      data,
    );
    const positions = wins.filter(({ nonce }) => nonce === winningNonce).map(({ position }) => position);
    expect(positions.slice(0, k2)).toEqual(indices);
  });

  it('packs indices as post-rs does', () => {
    const { indices, bits16 } = vector('spacemesh/post-rs/proving.json').packing;
    expect(packIndices(indices.map(BigInt), 65535n)).toEqual(fromHex(bits16));
  });
});
