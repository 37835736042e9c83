// A chain against an identity whose key the test holds. The recordings of Go nodes have hare equivocation.
import { describe, expect, it } from 'vitest';
import { verifyArchive } from '../../../src/node/index.ts';
import { isSendersFault } from '../../../src/node/live/blame.ts';
import { ChainLog } from '../../../src/node/live/chain-log.ts';
import { Dependencies } from '../../../src/node/live/dependencies.ts';
import { LiveChain } from '../../../src/node/live/live-chain.ts';
import { ProposalInbox } from '../../../src/node/live/proposal-inbox.ts';
import { VirtualClock } from '../../../src/node/memory/virtual-clock.ts';
import { signAtx } from '../../../src/protocol/activation/build.ts';
import { invalidPostProof } from '../../../src/protocol/activation/malfeasance/detect.ts';
import { malfeasanceProofCodec } from '../../../src/protocol/activation/malfeasance/wire.ts';
import { atxCodec, atxIdOf } from '../../../src/protocol/activation/wire.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import {
  activeSetHash,
  buildProposal,
  checkActiveSet,
  eligibleLayers,
} from '../../../src/protocol/consensus/ballots/index.ts';
import {
  CERTIFY_ROUND,
  signCertifyMessage,
} from '../../../src/protocol/consensus/certificates/certificate.ts';
import { GENESIS_MESH_HASH } from '../../../src/protocol/consensus/tortoise/index.ts';
import {
  activeSetCodec,
  ballotCodec,
  blockCodec,
  blockIdOf,
  certificateCodec,
  proposalCodec,
} from '../../../src/protocol/consensus/wire.ts';
import { poetProofMessageCodec } from '../../../src/protocol/poet/index.ts';
import { packIndices, unpackIndices } from '../../../src/protocol/post/wire.ts';
import { txIdOf } from '../../../src/protocol/vm/index.ts';
import { archiveOf, localHost } from '../../support/hosts.ts';
import { AtxLedger, cheapWork, Identity, SMALL_PARAMS as params } from '../../support/identities.ts';

const CONFIG = {
  preset: 'fastnet',
  main: { 'tick-size': 50 },
  genesis: { 'genesis-time': '2024-01-01T00:00:00Z' },
  post: { 'post-pow-difficulty': params.post.powDifficulty },
};
const network = { params, config: CONFIG, beacons: new Map([[2, '01020304']]) };

async function scene() {
  const host = localHost({ compute: cheapWork, clock: new VirtualClock(layerStartMs(params, 11)) });
  const chain = new LiveChain(network, host, new ChainLog('log/'));
  const detected = [];
  chain.onDetected = (proof) => detected.push(proof);
  const ledger = new AtxLedger();
  const addPoet = ledger.addPoet.bind(ledger);
  ledger.addPoet = (round) => {
    addPoet(round);
    chain.acceptPoet(encode(poetProofMessageCodec, round));
  };
  const identity = new Identity('cheat', ledger);
  const send = async (options) => {
    const atx = await identity.atx(options);
    await chain.acceptAtx(encode(atxCodec, atx));
    return ledger.add(atx).activation;
  };
  return { host, chain, detected, identity, send, first: await send({ epoch: 1 }) };
}

function castTwoBallots({ chain, identity, first }) {
  const set = checkActiveSet(chain.index, { epoch: 2, atxIds: [first.id] });
  chain.acceptActiveSet(encode(activeSetCodec, set));
  chain.advance(8);
  for (const beacon of ['01020304', '05060708']) {
    const reference = { activeSetHash: set.hash, beacon, slots: 200 };
    const slots = eligibleLayers(identity.signer, params, {
      ...reference,
      epoch: 2,
      vrfNonce: first.vrfNonce,
    });
    const opinion = chain.mesh.tortoise.encodeVotes(8);
    const draft = { layer: 8, atxId: first.id, reference, eligibilities: slots.get(8), opinion, txIds: [] };
    chain.acceptBallot(buildProposal(identity.signer, { ...draft, meshHash: '00'.repeat(32) }).ballot);
  }
}

const CHEATS = {
  'double-atx': ({ send }) => send({ epoch: 1, numUnits: 3 }),
  'reused-previous-atx': async ({ send, first }) => {
    await send({ epoch: 2, previous: first });
    await send({ epoch: 3, previous: first });
  },
  'invalid-post': ({ send, first }) =>
    expect(send({ epoch: 2, previous: first, spoil: 2 })).rejects.toMatchObject({ code: 'post.index' }),
  'double-ballot': castTwoBallots,
};

const wireObjects = (chain, ...types) =>
  chain.log.records.filter(({ type }) => ['poet', 'atx', 'activeset', 'ballot', ...types].includes(type));

const verified = (objects) =>
  verifyArchive(localHost({ compute: cheapWork }), archiveOf({ header: network }, objects));

/** An active set of the one ATX, and a ballot that cites it in the first layer of its epoch. */
function castAlone({ signer }, { id, publishEpoch, vrfNonce }, opinionHash, changes) {
  const [epoch, layer] = [publishEpoch + 1, 4 * (publishEpoch + 1)];
  const reference = { activeSetHash: activeSetHash([id]), beacon: '01020304', slots: 200 };
  const eligibilities = eligibleLayers(signer, params, { ...reference, epoch, vrfNonce }).get(layer);
  const opinion = { opinionHash, votes: { base: '00'.repeat(20), support: [], against: [], abstain: [] } };
  const draft = { layer, atxId: id, reference, eligibilities, opinion, txIds: [], meshHash: '00'.repeat(32) };
  const proposal = buildProposal(signer, { ...draft, ...changes });
  return [
    { type: 'activeset', data: encode(activeSetCodec, { epoch, atxIds: [id] }) },
    { type: 'ballot', data: encode(ballotCodec, proposal.ballot), proposal },
  ];
}

describe.each(Object.entries(CHEATS))('%s', (kind, cheat) => {
  it('is detected, outlasts a restart, and convinces a node that never saw it', async () => {
    const setting = await scene();
    const { host, chain, detected, identity } = setting;
    expect(detected).toEqual([]);
    await cheat(setting);
    expect(detected.map((proof) => proof.kind)).toEqual([kind]);

    await host.store.write(chain.log.takeWrites());
    const restarted = new LiveChain(network, host, await ChainLog.load(host.store, 'log/'));
    await restarted.replay(async () => undefined);
    expect(restarted.index.isMalicious(identity.nodeId)).toBe(true);

    const { chain: other } = await scene();
    expect(await other.acceptMalfeasance(detected[0])).toBe(true);
    expect(other.index.isMalicious(identity.nodeId)).toBe(true);
    expect(other.wireBytes('malfeasance', identity.nodeId)).toEqual(
      encode(malfeasanceProofCodec, detected[0]),
    );
  });

  it('shows in an archive, with the proof or, where both objects are valid, without it', async () => {
    const setting = await scene();
    await cheat(setting);
    const { chain, identity } = setting;
    const maliciousIn = async (objects) => (await verified(objects)).malicious;
    expect(await maliciousIn(wireObjects(chain, 'malfeasance'))).toEqual([identity.nodeId]);
    if (kind !== 'invalid-post') expect(await maliciousIn(wireObjects(chain))).toEqual([identity.nodeId]);
  });
});

describe('an archive with a well-signed ATX', () => {
  it.each([
    [0, 'post.index'],
    [3, 'post.index'],
    ['k2pow', 'post.k2pow'],
  ])('whose PoST is spoiled at %s is refused on its line', async (spoil, code) => {
    const { chain, identity, first } = await scene();
    const data = encode(atxCodec, await identity.atx({ epoch: 2, previous: first, spoil }));
    const archive = archiveOf({ header: network }, [...wireObjects(chain), { type: 'atx', data }]);
    await expect(verifyArchive(localHost({ compute: cheapWork }), archive)).rejects.toMatchObject({
      code,
      details: { line: 5, object: 'atx' },
    });
  });

  it('of a far epoch cannot make us walk through the silence before its ballot', async () => {
    const { chain, identity, first } = await scene();
    const atx = await identity.atx({ epoch: 1_000_000, previous: first });
    const alone = castAlone(identity, identity.ledger.add(atx).activation, '00'.repeat(32));
    const objects = [...wireObjects(chain), { type: 'atx', data: encode(atxCodec, atx) }, ...alone];
    await expect(verified(objects)).rejects.toMatchObject({ code: 'archive.silence', details: { line: 7 } });
  });
});

/** Fetches from a peer that has these objects, by kind, and lists the refusals that blame it. */
function fetching(chain, objects) {
  const blamed = [];
  const source = {
    fetch: async (kind, [id]) => new Map(objects[kind] ? [[id, objects[kind]]] : []),
    refuse: (_, error) => isSendersFault(error) && blamed.push(error.code),
  };
  return { blamed, source, dependencies: new Dependencies(chain, source, async () => undefined) };
}

describe('an ATX with a bad index, which Go nodes may have stored', () => {
  async function flawedScene() {
    const setting = await scene();
    const { chain, identity, first } = setting;
    const atx = await identity.atx({ epoch: 2, previous: first, spoil: 1 });
    const offer = (each) => chain.acceptAtx(encode(atxCodec, each)).catch(({ code }) => code);
    return { ...setting, atx, id: atxIdOf(atx), offer };
  }

  it('is held for the active set that cites it, at the cost of its smesher alone', async () => {
    const { chain, identity, detected, atx, id } = await flawedScene();
    const activeset = encode(activeSetCodec, { epoch: 3, atxIds: [id] });
    const { dependencies, blamed } = fetching(chain, { activeset, atx: encode(atxCodec, atx) });
    await dependencies.obtain('activeset', [activeSetHash([id])]);
    expect(chain.index.activeSet(activeSetHash([id]))).toEqual([id]);
    expect(blamed).toEqual([]);
    expect(detected).toMatchObject([{ kind: 'invalid-post', evidence: { position: 1 } }]);
    expect(chain.index.isMalicious(identity.nodeId)).toBe(true);
  });

  it('is no ground to build on, and nor is an ATX that rests on it, also after a restart', async () => {
    const { host, chain, identity, first, atx, id, offer } = await flawedScene();
    await offer(atx);
    identity.ledger.add(atx);
    const above = await new Identity('other', identity.ledger).atx({
      epoch: 3,
      challenge: { positioning: id },
    });
    expect(await offer(above)).toBe(true);
    await host.store.write(chain.log.takeWrites());
    const restarted = new LiveChain(network, host, await ChainLog.load(host.store, 'log/'));
    await restarted.replay(async () => undefined);
    for (const each of [chain, restarted])
      expect([first.id, id, atxIdOf(above)].map((one) => each.isSound(one))).toEqual([true, false, false]);
  });

  it('passes in an archive only with its own proof, which an export has', async () => {
    const { chain, identity, send, atx, id, offer } = await flawedScene();
    await send({ epoch: 1, numUnits: 3 });
    await offer(atx);
    const objects = wireObjects(chain, 'malfeasance');
    const line = objects.length;
    const report = await verified(objects);
    expect(report.atxs.map((each) => each.id)).toContain(id);
    expect(report.malicious).toEqual([identity.nodeId]);
    expect(report.warnings).toContainEqual(expect.stringContaining(`line ${line}: the ATX's PoST`));
    await expect(verified(objects.slice(0, -1))).rejects.toMatchObject({
      code: 'post.index',
      details: { line },
    });
  });

  it('is refused for good if most of its indices are bad', async () => {
    const { chain, identity, atx, offer } = await flawedScene();
    const numLabels = 2n * BigInt(params.post.labelsPerUnit);
    const [good, bad] = unpackIndices(atx.nipost.post.indices, params.post.k2, numLabels);
    const post = { ...atx.nipost.post, indices: packIndices([good, bad, bad, bad], numLabels) };
    const worse = signAtx(identity.signer, { ...atx, nipost: { ...atx.nipost, post } });
    expect(await offer(worse)).toBe('post.index');
    expect(chain.holds('atx', atxIdOf(worse))).toBe(false);
    expect(chain.index.isMalicious(identity.nodeId)).toBe(true);
    const objects = [...wireObjects(chain, 'malfeasance'), { type: 'atx', data: encode(atxCodec, worse) }];
    await expect(verified(objects)).rejects.toMatchObject({ code: 'post.index', details: { object: 'atx' } });
  });
});

describe('what costs a peer nothing to make', () => {
  it('an active set is stored only with a valid ballot that cites it', async () => {
    const { chain, identity, first } = await scene();
    const [set, ballot] = castAlone(identity, first, GENESIS_MESH_HASH);
    // A set of all the epoch's ATXs would be rebuilt, and not fetched.
    await chain.acceptAtx(encode(atxCodec, await new Identity('rival', identity.ledger).atx({ epoch: 1 })));
    const storedSets = () => chain.log.records.filter(({ type }) => type === 'activeset').length;
    const forged = encode(ballotCodec, { ...ballot.proposal.ballot, signature: new Uint8Array(64) });
    await fetching(chain, { activeset: set.data, ballot: forged }).dependencies.obtain('ballot', ['any']);
    expect(storedSets()).toBe(0);
    await fetching(chain, { activeset: set.data, ballot: ballot.data }).dependencies.obtain('ballot', [
      'any',
    ]);
    expect(storedSets()).toBe(1);
  });

  it('keys without an ATX are convicted up to a limit', async () => {
    const { chain, identity, first } = await scene();
    const model = decode(atxCodec, chain.index.atxBytes(first.id));
    const verdicts = [];
    for (let i = 0; i <= 256; i++) {
      const { signer } = new Identity(`stranger ${i}`, identity.ledger);
      const atx = signAtx(signer, { ...model, nipost: { ...model.nipost, post: null } });
      verdicts.push(
        await chain.acceptMalfeasance(invalidPostProof(params, atx, 0)).catch(({ code }) => code),
      );
    }
    expect(verdicts).toEqual([...Array(256).fill(true), 'malfeasance.identity']);
  });
});

describe('a peer that serves an agreed proposal', () => {
  it('is blamed for a forged copy', async () => {
    const { chain, identity, first } = await scene();
    const [, { proposal }] = castAlone(identity, first, GENESIS_MESH_HASH);
    const forged = encode(proposalCodec, { ...proposal, signature: new Uint8Array(64) });
    const { dependencies, source, blamed } = fetching(chain, { proposal: forged });
    await expect(new ProposalInbox(chain, dependencies, source).gather(8, ['any'])).rejects.toThrow();
    expect(blamed).toEqual(['proposal.signature']);
  });
});

describe('a peer that passes on the fault of a smesher', () => {
  it('is not blamed for a malformed transaction in a proposal', async () => {
    const { chain, identity, first } = await scene();
    const tx = Uint8Array.of(0);
    const [set, { proposal }] = castAlone(identity, first, GENESIS_MESH_HASH, { txIds: [txIdOf(tx)] });
    const { dependencies, source } = fetching(chain, { activeset: set.data, tx });
    await expect(
      new ProposalInbox(chain, dependencies, source).accept(encode(proposalCodec, proposal)),
    ).rejects.toMatchObject({ name: 'MeshlightError', code: 'encoding' });
  });

  it('is not blamed for a slot count that it may have had no cause to check', async () => {
    const { chain, identity, first } = await scene();
    const reference = { activeSetHash: activeSetHash([first.id]), beacon: '01020304', slots: 201 };
    const [set, ballot] = castAlone(identity, first, GENESIS_MESH_HASH, { reference });
    const { dependencies, blamed } = fetching(chain, { activeset: set.data, ballot: ballot.data });
    await dependencies.obtain('ballot', ['any']);
    expect(() => chain.acceptBallot(ballot.proposal.ballot)).toThrow('claims 201 slots');
    expect(blamed).toEqual([]);
  });
});

describe('a smesher that cites an active set of itself alone', () => {
  it('certifies a block only if the archive shows no other half of the weight', async () => {
    const { chain, identity, first } = await scene();
    const rival = await new Identity('rival', identity.ledger).atx({ epoch: 1 });
    const block = {
      layer: 8,
      tickHeight: 0n,
      rewards: [{ atxId: first.id, weight: { num: 1n, denom: 1n } }],
      txIds: [],
    };
    const blockId = blockIdOf(block);
    const alone = castAlone(identity, first, GENESIS_MESH_HASH);
    chain.acceptActiveSet(alone[0].data);
    chain.acceptBallot(decode(ballotCodec, alone[1].data));
    const seats = chain.oracle.seatsOf(identity.signer, 8, CERTIFY_ROUND, params.certificateCommittee);
    const messages = [signCertifyMessage(identity.signer, 8, blockId, seats)];
    const objects = [
      ...wireObjects(chain),
      { type: 'block', data: encode(blockCodec, block) },
      { type: 'certificate', data: encode(certificateCodec, { blockId, messages }) },
    ];
    expect((await verified(objects)).layers).toMatchObject([{ block: blockId }]);
    const contested = await verified([...objects, { type: 'atx', data: encode(atxCodec, rival) }]);
    expect(contested.layers).toEqual([]);
    expect(contested.warnings[1]).toContain('counts as missing');
  });
});
