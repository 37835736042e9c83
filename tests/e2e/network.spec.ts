// Three browser profiles and a headless peer share one real network. Each test goes on from the one before it.
import { writeFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { readInvite } from '../../src/node/invite/index.ts';
import { button, expectAccessible, rewards, watchForFaults } from './support/app.ts';
import {
  accept,
  connectionsOf,
  gatewayRows,
  isNetworkWorker,
  joinByLink,
  OUTSIDE_NAMESPACE,
  PATIENT,
  peerRows,
  readStatus,
  recordConnections,
  startQuickNetwork,
  startSmeshing,
  statusMark,
  untilActiveNextEpoch,
  untilAgreed,
  untilCurrent,
  WITH_WEBRTC,
} from './support/network.ts';

test.skip(...OUTSIDE_NAMESPACE);
test.use(WITH_WEBRTC);
test.describe.configure({ mode: 'serial' });

let peer, smesher, second, third;
const faults = [];

const place = (page) => page.getByTestId('node-place');
const directTabs = (page) => peerRows(page, /WebRTC(?!-).*direct/s);
const networkWorkers = (page) => page.workers().filter(isNetworkWorker);

test.beforeAll(async ({ browser }) => {
  async function openProfile() {
    const context = await browser.newContext();
    watchForFaults(context, '127.0.0.1', faults);
    await context.addInitScript(recordConnections);
    return context.newPage();
  }
  [smesher, second, third] = await Promise.all([openProfile(), openProfile(), openProfile()]);
  peer = await startQuickNetwork();
});

test.afterEach(async () => {
  const { status, expectedStatus } = test.info();
  if (status !== expectedStatus) {
    const texts = await Promise.all([smesher, second, third].map((page) => page.textContent('main')));
    writeFileSync(test.info().outputPath('network.log'), [peer.log(), ...texts].join('\n\n'));
  }
  expect(faults).toEqual([]);
});

test.afterAll(async () => {
  await Promise.all([smesher, second, third].map((page) => page?.context().close()));
  await peer?.kill();
});

test('tabs join by the link, from the first screen and by the file', async () => {
  expect(readInvite(peer.joinLink).iceServers).toEqual([]);
  await joinByLink(smesher, peer.joinLink);
  // Enough for a majority without the peer. Each further unit makes its k2pow longer.
  await startSmeshing(smesher, 3);

  await second.goto(peer.url);
  await second.getByTestId('offered-network').click();
  await expect(second.getByTestId('fingerprint')).toHaveText(peer.fingerprint);
  await accept(second);

  await third.goto(`${peer.url}#/join`);
  await third.getByTestId('network-input').setInputFiles(peer.files.networkFile);
  await accept(third);

  for (const page of [smesher, second, third]) {
    await expect(gatewayRows(page)).toHaveCount(1);
    await expect(page.getByTestId('clock-offset')).toContainText(/\d peer/);
  }
});

test('they find each other through the peer, and connect directly with no STUN server', async () => {
  for (const page of [smesher, second, third]) {
    await expect(directTabs(page)).toHaveCount(2, PATIENT);
    const connections = await connectionsOf(page);
    expect(connections.filter(({ state }) => state === 'connected').length).toBeGreaterThanOrEqual(2);
    expect(connections.flatMap(({ iceServers }) => iceServers)).toEqual([]);
  }
});

test('a second tab uses the node of the first, and takes over when that closes', async () => {
  const first = second;
  const { address } = await readStatus(first);
  second = await first.context().newPage();
  await second.goto(first.url());
  await expect(place(second)).toContainText('Another tab runs the node');
  expect(networkWorkers(first)).toHaveLength(1);
  expect(networkWorkers(second)).toHaveLength(0);

  const other = (await readStatus(third)).address;
  await second.getByText('Use another address').click();
  await second.getByLabel('Address', { exact: true }).fill('stest1nonsense');
  await button(second, 'Use it').click();
  await expect(second.getByRole('alert')).toContainText('address.');
  await second.getByLabel('Address', { exact: true }).fill(` ${other.toUpperCase()} `);
  await button(second, 'Use it').click();
  await expect(first.getByTestId('address')).toHaveText(other);

  await first.close();
  await expect(place(second)).toContainText('This tab runs the node');
  await button(second, 'Back to the first address').click();
  await expect(second.getByTestId('address')).toHaveText(address);
  await expect(directTabs(second)).toHaveCount(2, PATIENT);
});

test('the tabs and the peer reach the same hashes', async () => {
  await untilAgreed([peer, smesher, second, third]);
  await untilCurrent(third);
});

test('the faucet pays, once', async () => {
  await expect(async () => {
    await button(third, 'Ask the faucet').click();
    await expect(third.getByText('The faucet says that it has paid')).toBeVisible({ timeout: 2000 });
  }).toPass(PATIENT);
  await button(third, 'Ask the faucet').click();
  await expect(third.getByRole('alert')).toContainText('has just had its gift');
  await expect(third.getByTestId('balance')).toHaveText(/^\s*100\sSMH\s*$/, PATIENT);
});

test('a reload resumes with the same account and chain', async () => {
  const { address, executedLayer } = await readStatus(third);
  await third.reload();
  await expect(third.getByTestId('balance')).toHaveText(/^\s*100\sSMH\s*$/);
  await expect(third.getByTestId('address')).toHaveText(address);
  await untilAgreed([peer, third], executedLayer + 1);
  await expect(directTabs(third)).toHaveCount(2, PATIENT);
});

test('a tab smeshes and is paid, as another tab confirms', async () => {
  await expect(rewards(smesher).first()).toBeVisible(PATIENT);
  const { address } = await readStatus(smesher);
  const home = second.url();
  await second.getByRole('link', { name: 'Its chain' }).click();
  await expect(second.getByRole('table', { name: 'accounts' })).toContainText(address, PATIENT);
  await second.goto(home);
});

test('gossip and blocks go on once the relay is killed', async () => {
  // The PoET dies with it, so the tab must have its weight for the next epoch already.
  await untilActiveNextEpoch(smesher);
  await peer.kill();
  const tabs = [smesher, second, third];
  for (const page of tabs) await expect(gatewayRows(page)).toHaveCount(0);
  const { gossipCount } = await readStatus(third);
  const layer = Number(await smesher.getByTestId('current-layer').textContent());

  const newestReward = async () => Number(/Layer (\d+)/.exec(await rewards(smesher).first().innerText())[1]);
  await expect.poll(newestReward, PATIENT).toBeGreaterThan(layer);
  await untilAgreed(tabs, await newestReward());
  expect((await readStatus(third)).gossipCount).toBeGreaterThan(gossipCount);
  await expectAccessible(smesher);
});

test('leaving closes every connection, and a tab with no peer shows what it stored as stale', async () => {
  await button(smesher, 'Leave…').click();
  await button(smesher, 'Leave').click();
  await expect(statusMark(smesher)).toHaveText('Idle');
  expect(new Set((await connectionsOf(smesher)).map(({ state }) => state))).toEqual(new Set(['closed']));

  await third.reload();
  await expect(statusMark(third)).toHaveText('Offline');
  await expect(third.getByText('may be stale', { exact: true })).toBeVisible();
  await expect(third.getByTestId('balance')).toHaveText(/^\s*100\sSMH\s*$/);
});
