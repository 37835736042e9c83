// Two Meshlight peers hold most of the weight and run the only PoET. One Go node smeshes beside them.
// Set $RECORD to a folder to save the run in the form of tests/fixtures/mixed.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readInvite } from '../../src/node/invite/index.ts';
import { epochOf, layerStartMs } from '../../src/protocol/calendar.ts';
import { hasGo, startGoNetwork } from '../support/go-network.ts';
import * as evidence from './support/evidence.ts';
import { createPayer } from './support/payer.ts';
import { joining, poetOf, startPeer } from './support/peer.ts';
import { startWitnesses } from './support/witness.ts';

const { expectAgreement, range, say } = evidence;
const EPOCHS = range(2, 6);
const [FIRST_LAYER, LAST_LAYER] = [8, 27];

describe.skipIf(!hasGo)('a Go minority among Meshlight smeshers', () => {
  const payers = range(1, 4).map(createPayer);
  const peers = [];
  const txIds = [];
  let network, go, witnesses, layers;
  const ourSmeshers = () => peers.map(({ smesher }) => smesher);

  beforeAll(async () => {
    const accounts = Object.fromEntries(payers.map(({ address }) => [address, 1e12]));
    // The PoET comes from a peer, which needs the network's config first.
    network = await startGoNetwork({
      nodes: [],
      poet: {},
      leadSeconds: 35,
      config: { genesis: { accounts } },
    });
    const poet = ['--poet', '--poet-leaves', 1024];
    const host = await startPeer(network.folder, 'host', [
      ...joining(network),
      ...poet,
      '--smesh',
      '--units',
      4,
    ]);
    peers.push(host);
    network.poet = await poetOf(host);
    peers.push(
      await startPeer(network.folder, 'guest', ['--config', host.files.networkFile, '--smesh', '--units', 3]),
    );
    go = await network.addNode({ units: [2], bootnodes: [host.tcp] });
    witnesses = await startWitnesses(
      readInvite(fs.readFileSync(host.files.networkFile)),
      host.tcp,
      go.address,
    );
  });

  afterAll(async () => {
    await Promise.all([witnesses, ...peers].map((part) => part?.stop()));
    await network?.stop();
  });

  test('Go stays in agreement for five epochs, with transactions from both sides', async () => {
    const { near, behind } = witnesses;
    const sources = peers.map((peer) => peer.layers);
    for (const layer of range(FIRST_LAYER, LAST_LAYER + 1)) {
      await network.untilLayer(layer + 0.5);
      const isSpawned = ({ address }) => near.node.account(address).template !== null;
      for (const [index, payer] of payers.entries())
        if (layer === FIRST_LAYER || (isSpawned(payer) && layer < LAST_LAYER - 2))
          txIds.push(await payer.send((index % 2 ? near : behind).node));
      if (layer > FIRST_LAYER) layers = await expectAgreement(go, sources, FIRST_LAYER, layer - 1, 30_000);
    }
    say(4, `both peers: ${evidence.describeLayers(layers)}`);
    // Agreement on a chain that has stalled would prove little.
    expect(layers.filter(({ block }) => !block).length).toBeLessThanOrEqual(2);

    const results = await Promise.all(txIds.map((id) => go.api.txResult(id)));
    say(4, `Go executed ${results.filter((result) => result?.ok).length} of ${txIds.length} transactions`);
    expect(results).toMatchObject(txIds.map(() => ({ ok: true })));
  });

  test('Meshlight holds most of the weight in each epoch, and Go the rest, through our PoET', async () => {
    const atxs = await go.api.listAll('Activation', 'activations', {});
    const shares = EPOCHS.map((epoch) => {
      const active = atxs.filter(({ publishEpoch }) => publishEpoch === epoch - 1);
      const weights = new Map(
        active.map(({ smesherId, weight }) => [evidence.hex(smesherId), Number(weight)]),
      );
      expect([...weights.keys()].sort()).toEqual([...ourSmeshers(), ...go.smeshers].sort());
      const sum = (ids) => ids.reduce((total, id) => total + weights.get(id), 0);
      return Math.round((100 * sum(ourSmeshers())) / sum([...weights.keys()]));
    });
    say(4, `Meshlight's share of the weight in epochs 2-6, by Go's API: ${shares.join('%, ')}%`);
    expect(Math.min(...shares)).toBeGreaterThan(67);

    const rewards = await go.api.rewards(go.smeshers[0]);
    say(
      5,
      `the Go smesher made ${EPOCHS.length} active ATXs on our PoET, and has ${evidence.describeRewards(rewards)}`,
    );
    expect(rewards.map(({ layer }) => epochOf(network.params, layer))).toEqual(
      expect.arrayContaining(EPOCHS),
    );
  });

  test('Go accepts our messages, pays our smeshers and works out our beacons', async () => {
    const tally = witnesses.tally(ourSmeshers(), layerStartMs(network.params, LAST_LAYER + 1));
    say(4, `Go accepted and forwarded ${evidence.describeTally(tally)}`);
    expect(witnesses.behind.link.peers().map(({ id }) => id)).toEqual([go.id]);
    evidence.expectAccepted(tally);

    for (const smesher of ourSmeshers()) {
      const rewards = await go.api.rewards(smesher);
      say(4, `Go's API on ${smesher.slice(0, 10)}: ${evidence.describeRewards(rewards)}`);
      expect(rewards.length).toBeGreaterThanOrEqual(EPOCHS.length);
    }
    const beacons = evidence.goBeacons(go);
    say(4, `Go's own run of the beacon protocol gave ${JSON.stringify(beacons)}, as ours did`);
    expect(Object.keys(beacons)).toEqual(expect.arrayContaining(EPOCHS.slice(1).map(String)));
    expect(witnesses.near.node.report().beacons).toMatchObject(beacons);
  });

  test('nobody is marked malicious or dropped', async () => {
    const malicious = await go.api.malicious();
    say(4, `Go's malfeasance list: ${JSON.stringify(malicious)}`);
    expect(malicious).toEqual([]);
    expect(
      peers.flatMap((peer) => peer.warnings()).filter(({ message }) => message === 'dropped a peer'),
    ).toEqual([]);
  });

  if (!process.env.RECORD) return;
  test('the run is saved', async () => {
    const save = (name, data) => fs.writeFileSync(join(process.env.RECORD, name), data);
    const { node, heard } = witnesses.behind;
    const rewards = (await go.api.rewards()).filter(({ layer }) => layer <= LAST_LAYER);
    const expected = {
      goSmeshers: go.smeshers,
      beacons: Object.fromEntries(
        Object.entries(evidence.goBeacons(go)).filter(([epoch]) => EPOCHS.includes(Number(epoch))),
      ),
      malicious: await go.api.malicious(),
      layers,
      rewards: rewards.map(({ layer, smesher, total }) => ({ layer, smesher, paid: String(total) })),
    };
    fs.mkdirSync(process.env.RECORD, { recursive: true });
    save('chain.jsonl.gz', await buffer(node.export()));
    save(
      'gossip.jsonl.gz',
      gzipSync(Array.from(heard.values(), (line) => `${JSON.stringify(line)}\n`).join('')),
    );
    save('expected.json', `${JSON.stringify(expected, null, 1)}\n`);
    expect(layers).toHaveLength(LAST_LAYER - FIRST_LAYER + 1);
  });
});
