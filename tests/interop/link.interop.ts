// The link against live Go nodes. No Meshlight node runs here: the link copies Go's objects and serves them on.
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { headlessPreset } from '../../src/net/headless.ts';
import { createLink } from '../../src/net/index.ts';
import { atxCodec, atxIdOf } from '../../src/protocol/activation/wire.ts';
import { epochOf, lastGenesisLayer, layerAt } from '../../src/protocol/calendar.ts';
import { formatAddress } from '../../src/protocol/codec/address.ts';
import { toHex } from '../../src/protocol/codec/bytes.ts';
import { decode } from '../../src/protocol/codec/scale.ts';
import * as wire from '../../src/protocol/consensus/wire.ts';
import { hashOfIds } from '../../src/protocol/crypto/hash.ts';
import { createSigner } from '../../src/protocol/crypto/signing.ts';
import { ZERO_ID_20 } from '../../src/protocol/ids.ts';
import { signTx, walletAddress } from '../../src/protocol/vm/index.ts';
import { hasGo, startGoNetwork } from '../support/go-network.ts';
import { curve } from '../support/identities.ts';

const WALLET_SEED = new Uint8Array(32).fill(7);
const TOPICS = ['ax1', 'pp1', 'bc1', '/h/3.0', 'bp1', 'bf1', 'bo1', 'bw1'];
const soon = (check, timeout = 60_000) => vi.waitFor(check, { timeout, interval: 250 });

/** What a Go peer has, copied over the fetch protocols, in the form of a `ChainServer`. */
class Mirror {
  objects = new Map();
  atxLists = new Map();
  ballotLists = new Map();
  opinions = new Map();
  certificates = new Map();
  /** The names of what has been asked of it and answered. */
  served = new Set();

  constructor(params, peer) {
    Object.assign(this, { params, peer });
  }

  async copy(kind, ids) {
    const wanted = ids.filter((id) => !this.objects.has(`${kind}/${id}`));
    const found = await this.peer.objects(kind, wanted);
    for (const [id, bytes] of found) this.objects.set(`${kind}/${id}`, bytes);
    return [...found.values()];
  }

  async copyEpoch(epoch) {
    const ids = await this.peer.atxIds(epoch);
    const atxs = (await this.copy('atx', ids)).map((bytes) => decode(atxCodec, bytes));
    await this.copy(
      'poet',
      atxs.map(({ nipost }) => toHex(nipost.metadata.poetRef)),
    );
    this.atxLists.set(epoch, ids);
  }

  async copyLayer(layer) {
    const ids = await this.peer.ballotIds(layer);
    for (const bytes of await this.copy('ballot', ids)) {
      const { epochData, votes } = decode(wire.ballotCodec, bytes);
      if (epochData) await this.copy('activeset', [epochData.activeSetHash]);
      await this.copyBlocks(votes.support.map(({ id }) => id));
    }
    this.ballotLists.set(layer, ids);
    const opinion = await this.peer.opinion(layer);
    const isRecent = layerAt(this.params, Date.now()) - layer < this.params.tortoise.hdist - 1;
    if (opinion.certified && isRecent) {
      this.certificates.set(layer, await this.peer.certificate(layer, opinion.certified));
      if (opinion.certified !== ZERO_ID_20) await this.copyBlocks([opinion.certified]);
    }
    this.opinions.set(layer, {
      ...opinion,
      certified: this.certificates.has(layer) ? opinion.certified : null,
    });
  }

  async copyBlocks(ids) {
    for (const bytes of await this.copy('block', ids))
      await this.copy('tx', decode(wire.blockCodec, bytes).txIds);
  }

  async refresh() {
    const current = layerAt(this.params, Date.now());
    const epoch = epochOf(this.params, current);
    for (let next = Math.min(this.atxLists.size, epoch); next <= epoch; next++) await this.copyEpoch(next);
    const first = lastGenesisLayer(this.params) + 1 + Math.max(0, this.ballotLists.size - 2);
    for (let layer = first; layer <= current; layer++) await this.copyLayer(layer);
  }

  server() {
    const noting = (name, answer) => (answer !== undefined && this.served.add(name), answer);
    return {
      object: (kind, id) => noting(kind, this.objects.get(`${kind}/${id}`)),
      atxIds: (epoch) => noting('atxIds', this.atxLists.get(epoch)) ?? [],
      ballotIds: (layer) => noting('ballotIds', this.ballotLists.get(layer)) ?? [],
      opinion: (layer) =>
        noting('opinion', this.opinions.get(layer)) ?? { previousMeshHash: null, certified: null },
      certificate: (layer) => noting('certificate', this.certificates.get(layer)),
      meshHash: (layer) => this.opinions.get(layer + 1)?.previousMeshHash ?? undefined,
      maliciousIds: () => noting('maliciousIds', []),
    };
  }
}

describe.skipIf(!hasGo)('a link among Go nodes', () => {
  let network, link, go, mirror, spawnTx;
  const heard = new Map(TOPICS.map((topic) => [topic, []]));
  const warnings = [];
  const peerOf = (node) => link.peers().find(({ id }) => id === node.id);
  const open = async (params, options) =>
    createLink({
      ...(await headlessPreset({ listen: ['/ip4/127.0.0.1/tcp/0'] })),
      params,
      now: Date.now,
      ...options,
    });

  beforeAll(async () => {
    const owner = formatAddress(walletAddress(toHex(curve.publicKey(WALLET_SEED))), 'stest');
    // Only with its clock check on does a Go node tell the time.
    const nodes = [{ units: [2], config: { time: { peersync: { disable: false } } } }, { units: [2] }];
    network = await startGoNetwork({ nodes, config: { genesis: { accounts: { [owner]: 1e12 } } } });
    [go] = network.nodes;
    link = await open(network.params, {
      log: (level, message, fields) => level !== 'debug' && warnings.push({ message, ...fields }),
    });
    for (const topic of TOPICS) link.gossip.subscribe(topic, (data) => void heard.get(topic).push(data));
  });

  afterAll(async () => {
    await link?.stop();
    await network?.stop();
  });

  test('the handshake succeeds with the prologue of the network, and with no other', async () => {
    const stranger = await open({ ...network.params, layersPerEpoch: 5 });
    await expect(stranger.dial(go.address)).rejects.toMatchObject({ code: 'net.dial' });
    await stranger.stop();
    await link.dial(go.address);
    expect(link.describePeers()).toMatchObject([{ id: go.id, kind: 'go', transport: 'tcp', direct: true }]);
    mirror = new Mirror(network.params, peerOf(go));
    link.serve(mirror.server());
  });

  test('Go tells the time', async () => {
    await soon(() => expect(link.clockOffset()).toMatchObject({ peers: 1, confirmed: false }));
    expect(Math.abs(link.clockOffset().offsetMs)).toBeLessThanOrEqual(1000);
  });

  test('Go executes a transaction that we publish, also on a node that we never spoke to', async () => {
    await network.untilLayer(9);
    const signer = createSigner(curve, network.params.genesisId, WALLET_SEED);
    const from = { template: 'wallet', publicKey: signer.id };
    spawnTx = signTx({ from, nonce: 0n, gasPrice: 1n, call: { method: 'spawn', spec: from } }, [signer]);
    await link.gossip.publish('tx1', spawnTx.raw);
    await soon(async () =>
      expect(await network.nodes[1].api.txResult(spawnTx.id)).toMatchObject({ ok: true }),
    );
  });

  test("Go's gossip arrives on each topic of consensus", async () => {
    await soon(() => expect(TOPICS.filter((topic) => heard.get(topic).length === 0)).toEqual([]));
    const smeshers = heard.get('ax1').map((bytes) => decode(atxCodec, bytes).smesher);
    expect(new Set(smeshers)).toEqual(new Set(network.nodes.flatMap((node) => node.smeshers)));
  });

  test('Go answers on all seven protocols, in agreement with its API', async () => {
    const peer = peerOf(go);
    const { layer } = await go.api.txResult(spawnTx.id);
    const [{ block, meshHash }] = await go.api.layers(layer, layer);
    await soon(async () => expect((await peer.opinion(layer)).certified).toBe(block));
    expect(decode(wire.certificateCodec, await peer.certificate(layer, block)).blockId).toBe(block);
    expect((await peer.meshHashes(7, layer, 2)).at(-1)).toBe(meshHash);
    await expect(peer.meshHashes(8, 5000, 100)).rejects.toMatchObject({ code: 'net.refused' });
    expect(await peer.maliciousIds()).toEqual(await go.api.malicious());

    const atxIds = await peer.atxIds(1);
    expect(atxIds).toHaveLength(2);
    const atxs = await peer.objects('atx', [...atxIds, '07'.repeat(32)]);
    expect([...atxs.values()].map((bytes) => atxIdOf(decode(atxCodec, bytes))).sort()).toEqual(
      atxIds.toSorted(),
    );

    const ballotIds = await peer.ballotIds(layer);
    const ballots = [...(await peer.objects('ballot', ballotIds)).values()];
    expect(ballots.map((bytes) => wire.ballotIdOf(decode(wire.ballotCodec, bytes))).sort()).toEqual(
      ballotIds.sort(),
    );

    const setId = hashOfIds(atxIds.toSorted());
    const { requestsFailed } = link.counters();
    const sets = await peer.objects('activeset', [setId]);
    expect(decode(wire.activeSetCodec, sets.get(setId)).atxIds).toEqual(atxIds.toSorted());
    // So `as/1` itself answered, with no second try on `hs/1`.
    expect(link.counters().requestsFailed).toBe(requestsFailed);

    const rewarded = (await go.api.rewards()).filter((reward) => reward.layer === layer);
    const blockBytes = (await peer.objects('block', [block])).get(block);
    expect(decode(wire.blockCodec, blockBytes).rewards).toHaveLength(rewarded.length);
  });

  test('a fresh Go node that knows only us syncs to the same state', async () => {
    await network.untilLayer(13);
    await mirror.refresh();
    mirror.served.clear();
    const fresh = await network.addNode({ bootnodes: link.addresses() });
    // A recent layer's mesh hash can still change, until the tortoise has verified it.
    await soon(async () => {
      await mirror.refresh();
      expect((await fresh.api.status()).appliedLayer).toBeGreaterThan(12);
      expect(await fresh.api.layers(8, 12)).toEqual(await go.api.layers(8, 12));
    }, 180_000);
    expect(await fresh.api.status()).toMatchObject({ peers: 1 });
    expect(await fresh.api.txResult(spawnTx.id)).toEqual(await go.api.txResult(spawnTx.id));
    expect([...mirror.served]).toEqual(
      expect.arrayContaining(['atxIds', 'atx', 'poet', 'maliciousIds', 'ballotIds', 'ballot', 'activeset']),
    );
    expect([...mirror.served]).toEqual(expect.arrayContaining(['opinion', 'certificate', 'block', 'tx']));
  });

  test('nobody was dropped', () => {
    expect(warnings).toEqual([]);
    expect(link.peers()).toHaveLength(2);
  });
});
