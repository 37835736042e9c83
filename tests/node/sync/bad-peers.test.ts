import { describe, expect, it, vi } from 'vitest';
import { verifyArchive } from '../../../src/node/index.ts';
import { ChainLog } from '../../../src/node/live/chain-log.ts';
import { Dependencies } from '../../../src/node/live/dependencies.ts';
import { LiveChain } from '../../../src/node/live/live-chain.ts';
import { signAtx } from '../../../src/protocol/activation/build.ts';
import { atxCodec, atxIdOf } from '../../../src/protocol/activation/wire.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { ballotCodec, certificateCodec } from '../../../src/protocol/consensus/wire.ts';
import { createSigner } from '../../../src/protocol/crypto/signing.ts';
import { InvalidError, MeshlightError } from '../../../src/protocol/errors.ts';
import { loadChain } from '../../support/chains.ts';
import { localHost } from '../../support/hosts.ts';
import { curve } from '../../support/identities.ts';
import { eventsOf, never, smeshingWorld, World } from '../network/world.ts';
import { joinRecorded, recordedServer } from './recorded-peer.ts';

const chain = loadChain();
const server = recordedServer(chain);
const METHODS = ['objects', 'atxIds', 'ballotIds', 'opinion', 'certificate', 'meshHashes', 'maliciousIds'];

const always = (call) => (peer) => ({
  id: peer.id,
  ...Object.fromEntries(METHODS.map((name) => [name, call])),
});

const listing = (change) => (peer) => ({
  ...peer,
  atxIds: async (epoch) => change(await peer.atxIds(epoch), 64),
  ballotIds: async (layer) => change(await peer.ballotIds(layer), 40),
  maliciousIds: async () => change(await peer.maliciousIds(), 64),
});

const altering = (altered, change) => (peer) => ({
  ...peer,
  async objects(kind, ids) {
    const found = await peer.objects(kind, ids);
    return kind === altered ? new Map(Array.from(found, ([id, bytes]) => [id, change(bytes)])) : found;
  },
});

const edited = (codec, change) => (bytes) => encode(codec, change(decode(codec, bytes)));

const invented = (digits, count) =>
  Array.from({ length: count }, (_, i) => (i + 1).toString(16).padStart(digits, '0'));

/** How each misbehaves, and the rule for which it is dropped, if it can be caught. */
const CHEATS = {
  'lists nothing': [listing(() => [])],
  'omits every other id': [listing((ids) => ids.filter((_, i) => i % 2))],
  'invents ids': [listing((ids, digits) => [...invented(digits, 2000), ...ids])],
  'refuses everything': [always(() => Promise.reject(new MeshlightError('fetch.refused', 'no')))],
  'stalls on everything': [always(never)],
  'lists, and then stalls': [(peer) => ({ ...peer, objects: never })],
  'sends malformed replies': [
    always(() => Promise.reject(new InvalidError('fetch.reply', 'bad'))),
    'fetch.reply',
  ],
  'sends other transactions': [altering('tx', (bytes) => bytes.subarray(1)), 'fetch.wrong-object'],
  'alters the votes in ballots': [
    altering(
      'ballot',
      edited(ballotCodec, (ballot) => ({ ...ballot, votes: { ...ballot.votes, support: [] } })),
    ),
    'ballot.opinion-hash',
  ],
  'shortens certificates': [
    (peer) => ({
      ...peer,
      certificate: async (...args) =>
        edited(certificateCodec, (whole) => ({ ...whole, messages: whole.messages.slice(1, 2) }))(
          await peer.certificate(...args),
        ),
    }),
    'certificate.threshold',
  ],
};

describe('sync beside an honest peer', () => {
  it.each(Object.entries(CHEATS))('gets past a first peer that %s', async (_, [disguise, rule]) => {
    const { member, untilSynced } = await joinRecorded(chain, {
      cheat: { server, disguise },
      honest: { server },
    });
    await untilSynced(14_000);
    expect(member.node.report().layers).toEqual(chain.expected.layers);
    expect(eventsOf(member, 'peer-dropped').map(({ peer, code }) => [peer, code])).toEqual(
      rule ? [['cheat', rule]] : [],
    );
  });

  it('asks for one batch of an endless list of invented ids', async () => {
    let asked = 0;
    const disguise = (peer) => ({
      ...peer,
      atxIds: async () => invented(64, 100_000),
      objects: (kind, ids) => (
        (asked += ids.filter((id) => id.startsWith('0'.repeat(32))).length),
        peer.objects(kind, ids)
      ),
    });
    const { member, untilSynced } = await joinRecorded(chain, {
      cheat: { server, disguise },
      honest: { server },
    });
    await untilSynced();
    expect(member.node.status().phase).toBe('current');
    expect(asked).toBe(256);
  });
});

describe('a peer with made-up ATXs', () => {
  const model = decode(atxCodec, server.object('atx', server.atxIds(1)[0]));
  const signer = createSigner(curve, chain.params.genesisId, new Uint8Array(32));
  const madeUp = (changes) => signAtx(signer, { ...model, ...changes });

  it('is left after one batch of those that rest on nothing', async () => {
    const atxs = invented(64, 600).map((positioning) => madeUp({ positioning }));
    const junk = new Map(atxs.map((atx) => [atxIdOf(atx), encode(atxCodec, atx)]));
    let served = 0;
    const cheat = {
      ...server,
      atxIds: (epoch) => (epoch === 1 ? [...junk.keys()] : []),
      object: (kind, id) => (junk.has(id) ? (served++, junk.get(id)) : server.object(kind, id)),
    };
    const { member, untilSynced } = await joinRecorded(chain, {
      cheat: { server: cheat },
      honest: { server },
    });
    await untilSynced();
    expect(member.node.report().layers).toEqual(chain.expected.layers);
    expect(served).toBe(256);
  });

  it.each(['lists', 'gossips'])('gets few PoSTs checked when it %s forged ones', async (way) => {
    const forged = new Map();
    for (let vrfNonce = 0n; vrfNonce < 100n; vrfNonce++) {
      const atx = madeUp({ vrfNonce });
      forged.set(atxIdOf(atx), encode(atxCodec, atx));
    }
    const empty = recordedServer({ objects: [], expected: { layers: [] } });
    const world = new World('forged', chain.header, layerStartMs(chain.params, 5));
    const link = world.link('cheat');
    link.serve({
      ...empty,
      atxIds: () => (way === 'lists' ? [...forged.keys()] : []),
      object: (kind, id) => forged.get(id) ?? server.object(kind, id),
    });
    let hashes = 0;
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    const k2powHash = () => (hashes++, gate.then(() => new Uint8Array(32).fill(255)));
    const labelsAt = async (_, __, indices) => new Uint8Array(32 * indices.length);
    const member = await world.add('node', {
      host: localHost({ compute: { k2powHash, labelsAt } }),
      peers: [{ link }],
    });
    await world.runUntil(world.clock.now() + 20);
    if (way === 'gossips') for (const atx of forged.values()) await link.gossip.publish('ax1', atx);
    await world.runUntil(world.clock.now() + 20);
    await vi.waitUntil(() => hashes > 0, { timeout: 30_000 });
    release();
    await vi.waitUntil(() => member.link.peers().length === 0, { timeout: 30_000 });
    for (const id of forged.keys()) await member.node.chain.atxJudged(id);
    await world.runUntil(world.clock.now() + 1000);
    // A first ATX has two PoSTs.
    expect(hashes / 2).toBeLessThanOrEqual(way === 'lists' ? 32 : 16);
  });

  it('cannot lead a request on for more than a minute', async () => {
    const trail = new Map();
    let [id] = invented(64, 1);
    while (trail.size < 20) {
      const atx = madeUp({ positioning: id });
      trail.set((id = atxIdOf(atx)), encode(atxCodec, atx));
    }
    let nowMs = chain.params.genesisTimeMs;
    const host = localHost({ clock: { now: () => nowMs } });
    const live = new LiveChain(chain.header, host, new ChainLog(''));
    async function fetch(kind, [wanted]) {
      if (kind !== 'atx') return new Map();
      nowMs += 25_000;
      return new Map(trail.has(wanted) ? [[wanted, trail.get(wanted)]] : []);
    }
    expect(await new Dependencies(live, { fetch }, async () => undefined).obtain('atx', [id])).toBe(1);
    expect(nowMs - chain.params.genesisTimeMs).toBe(75_000);
  });
});

describe('sync', () => {
  it('takes the unsigned active set out of each ballot, so that its export verifies', async () => {
    const padded = (ballot) => ({ ...ballot, legacyActiveSet: invented(64, 1) });
    const disguise = altering('ballot', edited(ballotCodec, padded));
    const { member, untilSynced } = await joinRecorded(chain, { padder: { server, disguise } });
    await untilSynced();
    expect((await verifyArchive(member.host, member.node.export())).layers).toEqual(chain.expected.layers);
  });

  it('gets the chain from a later peer, when the first claimed that there is none', async () => {
    const empty = recordedServer({ objects: [], expected: { layers: [] } });
    const { world, member, untilSynced } = await joinRecorded(chain, { empty: { server: empty } });
    await untilSynced();
    expect(member.node.status()).toMatchObject({ phase: 'stale', executedLayer: null });
    const honest = world.link('honest');
    honest.serve(server);
    member.link.connect(honest);
    await world.runUntil(world.clock.now() + 14_000);
    expect(member.node.report().layers).toEqual(chain.expected.layers);
  });

  it('rebuilds the active sets that a peer has erased, so that its export verifies', async () => {
    const erased = { server: recordedServer(chain, ['activeset']) };
    const { world, member, untilSynced } = await joinRecorded(chain, { erased });
    await untilSynced();
    expect(member.node.report().layers).toEqual(chain.expected.layers);
    expect((await verifyArchive(member.host, member.node.export())).layers).toEqual(chain.expected.layers);
    await world.close(member);
  });

  it('follows the newest ballot down to genesis in one request', async () => {
    const { member } = await joinRecorded(chain, {});
    const source = { fetch: async (kind, ids) => new Map(ids.map((id) => [id, server.object(kind, id)])) };
    const [id] = server.ballotIds(chain.expected.layers.at(-1).layer);
    const live = member.node.chain;
    expect(await new Dependencies(live, source, async () => undefined).obtain('ballot', [id])).toBe(0);
    expect(live.index.ballot(id)).toBeDefined();
    expect(live.checked.ballots).toBeGreaterThanOrEqual(chain.expected.layers.length);
  });

  it('never takes a smesher off its duties for a peer that stalls', async () => {
    const world = await smeshingWorld('stalled', [2]);
    const [a] = world.members;
    await world.runThrough(9);
    const staller = world.link('staller');
    staller.disguise = always(never);
    a.link.connect(staller);
    await world.runThrough(19);
    world.expectAgreement(19);
  });
});
