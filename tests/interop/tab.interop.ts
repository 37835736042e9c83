// A Chromium tab joins a running Go network through `meshlight peer`, smeshes on the Go PoET, and pays from its wallet.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readInvite } from '../../src/node/invite/index.ts';
import { firstLayerOf, layerAt, layerStartMs } from '../../src/protocol/calendar.ts';
import { firstAddressOf } from '../../src/wallet/index.ts';
import { hasGo, startGoNetwork } from '../support/go-network.ts';
import * as evidence from './support/evidence.ts';
import { createPayer } from './support/payer.ts';
import { joining, startPeer } from './support/peer.ts';
import { openTab } from './support/tab.ts';
import { startWitnesses } from './support/witness.ts';

const { expectAgreement, range, say, soon } = evidence;
const FIRST_LAYER = 8;
/** There are blocks to sync by then. */
const JOIN_LAYER = 10;
/** A new smesher sits in hare from its epoch's third layer on. */
const LAYERS_ACTIVE = 6;
const PHRASE = `${'abandon '.repeat(11)}about`;

describe.skipIf(!hasGo)('a tab in a Go network', () => {
  let network, go, gateway, witnesses, tab, smesher, atx;

  async function expectGoHashes(last) {
    const shown = await tab.layers(range(FIRST_LAYER, last));
    return expectAgreement(go, [() => shown], FIRST_LAYER, last);
  }

  beforeAll(async () => {
    const config = { genesis: { accounts: { [firstAddressOf(PHRASE, 'stest')]: 1e12 } } };
    network = await startGoNetwork({ nodes: [{ units: [4] }, { units: [3] }], leadSeconds: 30, config });
    // The gateway knows only the first, so all that the second reports has come through Go.
    const [entry] = network.nodes;
    go = network.nodes[1];
    const local = {
      main: { 'poet-servers': [{ address: network.poet.url }] },
      p2p: { bootnodes: [entry.address] },
    };
    gateway = await startPeer(network.folder, 'gateway', joining(network, local));
    const invite = readInvite(readFileSync(gateway.files.networkFile));
    expect(invite).toMatchObject({ iceServers: [], poets: [`${gateway.url}poet-proxy/0`] });
    witnesses = await startWitnesses(invite, gateway.tcp, go.address);
    await network.untilLayer(JOIN_LAYER);
  });

  afterAll(async () => {
    if (process.env.GO_KEEP)
      await tab?.page.screenshot({ path: join(network.folder, 'tab.png'), fullPage: true });
    await Promise.all([tab?.close(), witnesses?.stop(), gateway?.stop()]);
    await network?.stop();
  });

  test('it joins by the link, and syncs to the state of Go', async () => {
    tab = await openTab(gateway.joinLink);
    smesher = await tab.startSmeshing();
    say(
      1,
      `after joining in layer ${JOIN_LAYER}: ${evidence.describeLayers(await expectGoHashes(JOIN_LAYER))}`,
    );
  });

  test('Go executes a payment that is signed in its wallet', async () => {
    const to = createPayer(1).address;
    const ids = await tab.pay({ phrase: PHRASE, to, smh: '12.5' });
    const results = await soon(async () => {
      const found = await Promise.all(ids.map((id) => go.api.txResult(id)));
      expect(found).toMatchObject([{ ok: true }, { ok: true }]);
      return found;
    }, 8 * network.params.layerMs);
    const [{ current }] = await go.api.listAll('Account', 'accounts', { addresses: [to] });
    const layers = results.map(({ layer }) => layer).sort((a, b) => a - b);
    say(
      2,
      `Go executed the wallet's spawn and payment in layers ${layers.join(' and ')}; the payee has ${current.balance} smidge`,
    );
    expect(current.balance).toBe('12500000000');
  });

  test('it makes PoST data, registers with the Go PoET and publishes an ATX', async () => {
    await soon(async () => {
      const atxs = await go.api.listAll('Activation', 'activations', {});
      atx = atxs.find(({ smesherId }) => evidence.hex(smesherId) === smesher);
      expect(atx).toMatchObject({ numUnits: 2 });
    }, 16 * network.params.layerMs);
    say(
      3,
      `Go's API lists the tab's ATX: epoch ${atx.publishEpoch}, ${atx.numUnits} units, weight ${atx.weight}`,
    );
  });

  test('Go accepts its proposals and its hare, certify and beacon messages, and pays it', async () => {
    const endLayer = firstLayerOf(network.params, atx.publishEpoch + 1) + LAYERS_ACTIVE;
    await network.untilLayer(endLayer + 0.5);
    const tally = witnesses.tally([smesher], layerStartMs(network.params, endLayer));
    say(3, `of the tab's messages, both Go nodes accepted and forwarded ${evidence.describeTally(tally)}`);
    expect(witnesses.behind.link.peers().map(({ id }) => id)).toEqual([go.id]);
    evidence.expectAccepted(tally);

    const rewards = await go.api.rewards(smesher);
    say(
      3,
      `Go's API on the tab: ${evidence.describeRewards(rewards)}, the first in layer ${rewards[0]?.layer}`,
    );
    expect(rewards.length).toBeGreaterThan(0);
  });

  test('its hashes are those of Go in every layer, and Go has not marked it malicious', async () => {
    say(
      1,
      `at the end: ${evidence.describeLayers(await expectGoHashes(layerAt(network.params, Date.now()) - 1))}`,
    );
    const lists = await Promise.all(network.nodes.map(({ api }) => api.malicious()));
    say(3, `the malfeasance lists of the two Go nodes: ${JSON.stringify(lists)}`);
    expect(lists).toEqual([[], []]);
    expect(tab.faults).toEqual([]);
  });
});
