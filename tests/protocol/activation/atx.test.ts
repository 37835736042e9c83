import { describe, expect, it } from 'vitest';
import { signAtx } from '../../../src/protocol/activation/build.ts';
import { checkAtx } from '../../../src/protocol/activation/check.ts';
import { INITIAL_POST_CHALLENGE, verifyAtxProofs } from '../../../src/protocol/activation/proofs.ts';
import { atxCodec, atxIdOf } from '../../../src/protocol/activation/wire.ts';
import { MAX_U64, toHex } from '../../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { ZERO_ID_32 } from '../../../src/protocol/ids.ts';
import { hasVectors, vector } from '../../support/data.ts';
import { AtxLedger, cheapWork, Identity, SMALL_PARAMS as params } from '../../support/identities.ts';

const UNKNOWN = 'ee'.repeat(32);
const ledger = new AtxLedger();
const [alice, bob] = ['alice', 'bob'].map((name) => new Identity(name, ledger));
const firstAtx = await alice.atx({ epoch: 1, leafCount: 199 });
const first = await ledger.admit(firstAtx);
const bobsFirst = await bob.publish({ epoch: 2, numUnits: 4, leafCount: 250 });
const laterAtx = await alice.atx({ epoch: 2, previous: first });

const resigned = (atx, changes) => signAtx(alice.signer, { ...atx, ...changes });
const withNipost = (atx, changes) => resigned(atx, { nipost: { ...atx.nipost, ...changes } });
const withMetadata = (atx, changes) => withNipost(atx, { metadata: { ...atx.nipost.metadata, ...changes } });
const newFirst = (options) => alice.atx({ epoch: 1, ...options });
const newLater = (options) => alice.atx({ epoch: 2, previous: first, ...options });
const badNonce = () => alice.vrfNonce((qualifiesFor) => !qualifiesFor(2));
const badInitialPost = async () => ({ initialPost: await alice.post(INITIAL_POST_CHALLENGE, 2, 1) });

describe('a valid ATX', () => {
  it('weighs its units by whole ticks', () => {
    expect(first).toEqual({
      id: atxIdOf(firstAtx),
      smesher: alice.nodeId,
      publishEpoch: 1,
      sequence: 0n,
      previous: null,
      commitment: params.goldenAtx,
      coinbase: alice.coinbase,
      declaredUnits: 2,
      effectiveUnits: 2,
      vrfNonce: firstAtx.vrfNonce,
      weight: 6n,
      baseHeight: 0n,
      height: 3n,
    });
  });

  it('stands on its positioning ATX, and inherits its commitment and nonce', async () => {
    const carol = new Identity('carol', ledger, first.id);
    const previous = await carol.publish({ epoch: 2 });
    expect(
      await carol.publish({ epoch: 9, previous, challenge: { positioning: bobsFirst.id } }),
    ).toMatchObject({
      previous: previous.id,
      sequence: 1n,
      commitment: first.id,
      vrfNonce: previous.vrfNonce,
      baseHeight: 5n,
      height: 8n,
    });
  });

  it('counts growth one ATX late, and shrinking at once', async () => {
    const dave = new Identity('dave', ledger);
    const chain = [];
    for (const numUnits of [2, 4, 4, 3]) {
      chain.push(await dave.publish({ epoch: chain.length + 1, previous: chain.at(-1), numUnits }));
    }
    expect(chain.map(({ weight }) => weight)).toEqual([6n, 6n, 12n, 9n]);
  });

  it('may be for the next epoch, and no later', async () => {
    expect((await ledger.validate(laterAtx, 1)).publishEpoch).toBe(2);
    await expect(ledger.validate(laterAtx, 0)).rejects.toMatchObject({ code: 'atx.future-epoch' });
  });

  it("may hold another's node id, as in Go", async () => {
    expect((await ledger.validate(resigned(firstAtx, { nodeId: bob.nodeId }))).smesher).toBe(alice.nodeId);
  });

  it('keeps its id when an absent option is written with a flag other than 0', async () => {
    const bytes = encode(atxCodec, laterAtx);
    const vrfNonceFlag = bytes.length - 97;
    bytes[vrfNonceFlag] = 2;
    expect((await ledger.validate(decode(atxCodec, bytes))).id).toBe(atxIdOf(laterAtx));
  });
});

describe('a forged ATX', () => {
  const { membership } = laterAtx.nipost;
  it.each([
    ['atx.signature', 'a new coinbase', () => ({ ...laterAtx, coinbase: bob.coinbase })],
    ['atx.nipost', 'no NIPoST', () => resigned(laterAtx, { nipost: null })],
    ['atx.nipost', 'no PoST', () => withNipost(laterAtx, { post: null })],
    ['atx.nipost', 'no metadata', () => withNipost(laterAtx, { metadata: null })],
    ['atx.poet-ref', 'a short reference', () => withMetadata(laterAtx, { poetRef: new Uint8Array(31) })],
    ['atx.labels-per-unit', 'small units', () => withMetadata(laterAtx, { labelsPerUnit: 127n })],
    ['post.units', 'too few units', () => newLater({ numUnits: 1 })],
    ['post.units', 'too many units', () => newLater({ numUnits: 5 })],
    ['atx.positioning-empty', 'zeros', () => newLater({ challenge: { positioning: ZERO_ID_32 } })],
    ['atx.positioning-epoch', 'its own epoch', () => newLater({ challenge: { positioning: bobsFirst.id } })],
    ['atx.first-initial-post', 'none', () => newFirst({ challenge: { initialPost: null } })],
    ['atx.first-node-id', 'none', () => resigned(firstAtx, { nodeId: null })],
    ['atx.first-vrf-nonce', 'none', () => resigned(firstAtx, { vrfNonce: null })],
    ['atx.first-commitment', 'none', () => newFirst({ challenge: { commitment: null } })],
    ['atx.first-commitment', 'zeros', () => new Identity('erin', ledger, ZERO_ID_32).atx({ epoch: 1 })],
    ['atx.first-sequence', 'one', () => newFirst({ challenge: { sequence: 1n } })],
    ['atx.commitment-epoch', 'its own epoch', () => new Identity('erin', ledger, first.id).atx({ epoch: 1 })],
    ['atx.later-node-id', 'present', () => resigned(laterAtx, { nodeId: alice.nodeId })],
    [
      'atx.later-initial-post',
      'present',
      () => newLater({ challenge: { initialPost: firstAtx.initialPost } }),
    ],
    ['atx.later-commitment', 'present', () => newLater({ challenge: { commitment: params.goldenAtx } })],
    ['atx.previous-golden', 'the golden ATX', () => newLater({ challenge: { previous: params.goldenAtx } })],
    ['atx.previous-smesher', "another's", () => bob.atx({ epoch: 3, previous: first })],
    [
      'atx.previous-epoch',
      'its own epoch',
      () => newLater({ epoch: 1, challenge: { positioning: params.goldenAtx } }),
    ],
    ['atx.sequence', 'a repeat', () => newLater({ challenge: { sequence: 0n } })],
    ['atx.sequence', 'a gap', () => newLater({ challenge: { sequence: 2n } })],
    ['atx.membership', 'a challenge changed after the round', () => resigned(laterAtx, { publishEpoch: 3 })],
    [
      'atx.membership',
      'a wrong leaf',
      () => withNipost(laterAtx, { membership: { ...membership, leafIndex: 3n } }),
    ],
    ['atx.vrf-nonce', 'in a first ATX', async () => resigned(firstAtx, { vrfNonce: await badNonce() })],
    ['atx.vrf-nonce', 'in a later ATX', async () => resigned(laterAtx, { vrfNonce: await badNonce() })],
    [
      'atx.vrf-nonce',
      'too high for the declared size',
      () => withMetadata(firstAtx, { labelsPerUnit: 2n ** 40n }),
    ],
    [
      'atx.vrf-nonce',
      'a size that wraps to nothing',
      () => withMetadata(firstAtx, { labelsPerUnit: 2n ** 63n }),
    ],
    ['atx.initial-post', 'a losing label', async () => newFirst({ challenge: await badInitialPost() })],
    ['post.k2pow', 'no work', () => newLater({ spoil: 'k2pow' })],
    ['post.index', 'a losing label', () => newLater({ spoil: 3 })],
  ])('breaks %s: %s', async (code, _, forge) => {
    await expect(ledger.validate(await forge())).rejects.toMatchObject({ name: 'InvalidError', code });
  });

  it('breaks atx.weight when units times ticks pass 64 bits', () => {
    const check = (leafCount) => {
      const view = { ...ledger, poet: (ref) => ({ ...ledger.poet(ref), leafCount }) };
      return checkAtx({ ...params, tickSize: 1n }, ledger.verifier, view, firstAtx, null).activation.weight;
    };
    expect(check(2n ** 63n - 1n)).toBe(MAX_U64 - 1n);
    expect(() => check(2n ** 63n)).toThrow(expect.objectContaining({ code: 'atx.weight' }));
  });

  it('needs its inherited nonce to hold for a grown allocation', async () => {
    const frank = new Identity('frank', ledger);
    const vrfNonce = await frank.vrfNonce((qualifiesFor) => qualifiesFor(2) && !qualifiesFor(4));
    const previous = await frank.publish({ epoch: 1, content: { vrfNonce } });
    expect((await ledger.validate(await frank.atx({ epoch: 2, previous }))).vrfNonce).toBe(vrfNonce);
    const grown = await frank.atx({ epoch: 2, previous, numUnits: 4 });
    await expect(ledger.validate(grown)).rejects.toMatchObject({ code: 'atx.vrf-nonce' });
  });

  it('is not blamed for an index of its PoST when its initial PoST fails too', async () => {
    const atx = await newFirst({ spoil: 0, challenge: await badInitialPost() });
    await expect(ledger.validate(atx)).rejects.toMatchObject({ code: 'atx.initial-post' });
  });
});

describe('an ATX that cannot be judged yet', () => {
  it.each([
    ['previous', () => newLater({ challenge: { previous: UNKNOWN } })],
    ['positioning', () => newLater({ challenge: { positioning: UNKNOWN } })],
    ['commitment', () => new Identity('erin', ledger, UNKNOWN).atx({ epoch: 1 })],
  ])('names its missing %s ATX', async (role, make) => {
    const expected = {
      name: 'MissingError',
      kind: 'atx',
      id: UNKNOWN,
      message: expect.stringContaining(role),
    };
    await expect(ledger.validate(await make())).rejects.toMatchObject(expected);
  });

  it('names its missing PoET proof', async () => {
    const expected = { name: 'MissingError', kind: 'poet', id: toHex(firstAtx.nipost.metadata.poetRef) };
    await expect(new AtxLedger().validate(firstAtx)).rejects.toMatchObject(expected);
  });
});

describe('the costly rules', () => {
  const { proofs } = checkAtx(params, ledger.verifier, ledger, firstAtx, null);

  it('ask for all their work before any of it is done', async () => {
    const asked = [];
    const noting =
      (name) =>
      (...args) => (asked.push(name), cheapWork[name](...args));
    const work = { labelsAt: noting('labelsAt'), k2powHash: noting('k2powHash') };
    const done = verifyAtxProofs(params, work, structuredClone(proofs));
    expect(asked.sort()).toEqual(['k2powHash', 'k2powHash', 'labelsAt', 'labelsAt', 'labelsAt']);
    await done;
  });

  it('do not pass off a failure of ours as a fault of the ATX', async () => {
    const failure = new Error('the worker is gone');
    const work = { ...cheapWork, labelsAt: () => Promise.reject(failure) };
    await expect(verifyAtxProofs(params, work, proofs)).rejects.toBe(failure);
  });

  it.skipIf(!hasVectors)("accept the nonces of mainnet's ATXs, and not their neighbours", async () => {
    for (const atx of vector('real/mainnet-vrf-nonces.json')) {
      const mainnet = { post: { ...params.post, scryptN: 8192, maxUnits: 0 } };
      const post = {
        ...proofs.post,
        nodeId: atx.nodeId,
        commitmentAtx: atx.commitmentAtxId,
        numUnits: atx.numUnits,
      };
      const verify = (index) =>
        verifyAtxProofs(mainnet, cheapWork, {
          post,
          initialPost: null,
          vrfNonce: { index: BigInt(index), labelsPerUnit: BigInt(atx.labelsPerUnit) },
        });
      // The vectors have no PoST, so a good nonce shows as the refusal that comes next.
      await expect(verify(atx.nonce)).rejects.toMatchObject({ code: 'post.units' });
      await expect(verify(atx.nonce + 1)).rejects.toMatchObject({ code: 'atx.vrf-nonce' });
    }
  });
});
