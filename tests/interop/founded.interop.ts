// A network as `meshlight peer` founds it by default, which a Go node joins late with the config that the peer writes.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readJson } from '../support/data.ts';
import { hasGo, startGoNetwork } from '../support/go-network.ts';
import { describeLayers, describeRewards, expectAgreement, say, soon } from './support/evidence.ts';
import { createPayer } from './support/payer.ts';
import { poetOf, startPeer } from './support/peer.ts';

const FIRST_LAYER = 10;
/** By then the oldest layers are past hdist, so Go needs our ballots for them, and for a beacon that nobody supplied. */
const JOIN_LAYER = 17;
const LAST_LAYER = 20;

describe.skipIf(!hasGo)('a fresh Go node on a chain that only Meshlight made', () => {
  let folder, peer, goConfig, network, go, gift;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'meshlight-founded-'));
    peer = await startPeer(folder, 'host', ['--poet-leaves', 1024]);
    goConfig = readJson(peer.files.goConfig);
    // With fastnet's own length of a layer, nothing is scaled and the peer's config decides all.
    network = await startGoNetwork({
      nodes: [],
      layerSeconds: 15,
      config: goConfig,
      poet: await poetOf(peer),
    });
  });

  afterAll(async () => {
    await peer?.stop();
    await network?.stop();
    if (!process.env.GO_KEEP) rmSync(folder, { recursive: true, force: true });
  });

  test('the peer makes blocks alone, and its faucet pays', async () => {
    await network.untilLayer(FIRST_LAYER + 1);
    const body = JSON.stringify({ address: createPayer(1).address });
    gift = await soon(async () => {
      const response = await fetch(`${peer.url}faucet`, { method: 'POST', body });
      expect(response.status).toBe(200);
      return response.json();
    });
    await network.untilLayer(JOIN_LAYER);
    expect(peer.layers().filter(({ block }) => block).length).toBeGreaterThanOrEqual(
      JOIN_LAYER - FIRST_LAYER - 2,
    );
  });

  test('Go syncs it from the peer alone, and then follows the tip', async () => {
    const { p2p, bootstrap } = goConfig;
    go = await network.addNode({ bootnodes: p2p.bootnodes, config: { bootstrap } });
    const synced = await expectAgreement(go, [peer.layers], FIRST_LAYER, JOIN_LAYER - 1, 90_000);
    say(5, `a fresh Go node, from one Meshlight peer: ${describeLayers(synced)}`);
    await network.untilLayer(LAST_LAYER + 1);
    const followed = await expectAgreement(go, [peer.layers], JOIN_LAYER, LAST_LAYER);
    say(5, `it then followed the tip: ${describeLayers(followed)}`);
    await soon(async () => expect(await go.api.status()).toMatchObject({ synced: true, peers: 1 }), 20_000);
  });

  test("Go's API reports the gift and the rewards, and no malfeasance", async () => {
    const [rewards, result, malicious] = await Promise.all([
      go.api.rewards(),
      go.api.txResult(gift.transaction),
      go.api.malicious(),
    ]);
    say(
      5,
      `its API: ${describeRewards(rewards)}; the faucet's gift in layer ${result?.layer}; malfeasance list ${JSON.stringify(malicious)}`,
    );
    expect([...new Set(rewards.map(({ smesher }) => smesher))]).toEqual([peer.smesher]);
    expect(result).toMatchObject({ ok: true });
    expect(malicious).toEqual([]);
  });
});
