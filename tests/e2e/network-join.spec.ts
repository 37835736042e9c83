// Invitations, consent and leaving. The networks' only peer is a socket that counts callers and hangs up.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect } from '@playwright/test';
import { createInvite, joinLink, readInvite, writeNetworkFile } from '../../src/node/invite/index.ts';
import { button, endWorkers, expectAccessible, test } from './support/app.ts';
import {
  accept,
  isNetworkWorker,
  joinByLink,
  OUTSIDE_NAMESPACE,
  quickConfig,
  readStatus,
} from './support/network.ts';

test.skip(...OUTSIDE_NAMESPACE);

const PEER_ID = '12D3KooWD3eckifWpRn9wQpMG9R9hX3sD158z7EqHWmweQAJU5SA';
const GENESIS_MS = Date.now() + 86_400_000;

let server;
let callers;

test.beforeEach(async () => {
  callers = 0;
  server = createServer((socket) => (callers++, socket.destroy())).listen(0, '127.0.0.1');
  await once(server, 'listening');
});

test.afterEach(() => server.close());

function inviteTo(label, changes = {}) {
  return createInvite({
    config: quickConfig({ genesisMs: GENESIS_MS, label }),
    peers: [`/ip4/127.0.0.1/tcp/${server.address().port}/ws/p2p/${PEER_ID}`],
    ...changes,
  });
}

async function saved(page, name) {
  const started = page.waitForEvent('download');
  await button(page, name).click();
  return readFileSync(await (await started).path(), 'utf8');
}

const databases = (page) => page.evaluate(async () => (await indexedDB.databases()).map(({ name }) => name));
const hasLibp2p = (page) => page.workers().some(isNetworkWorker);

test('nothing is dialled, and libp2p is not loaded, until the visitor agrees', async ({ page, baseURL }) => {
  const invite = inviteTo('asked', { name: '<b>Bold</b> & co' });
  await page.goto('./');
  await expect(page.getByRole('contentinfo')).toContainText('Nothing leaves this browser');
  await page.getByRole('link', { name: 'Use a link or a file' }).click();
  await expectAccessible(page);
  await page.getByLabel('Paste a join link').fill(` <${joinLink(baseURL, invite)}> `);
  await button(page, 'Review').click();

  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Join <b>Bold</b> & co?');
  await expect(page.getByTestId('fingerprint')).toHaveText(invite.fingerprint);
  await expect(page.getByTestId('contacts')).toContainText(`127.0.0.1:${server.address().port}`);
  await expectAccessible(page);
  expect([callers, hasLibp2p(page)]).toEqual([0, false]);

  await accept(page);
  await expect.poll(() => callers).toBeGreaterThan(0);
  expect(hasLibp2p(page)).toBe(true);
  await expect(page.getByRole('contentinfo')).not.toContainText('Nothing leaves this browser');

  expect(readInvite(await page.getByLabel('Join link').inputValue())).toEqual(invite);
  expect(readInvite(await saved(page, 'Network file'))).toEqual(invite);
  expect(await saved(page, 'Save your key')).toMatch(/^[\da-f]{128}$/);
  await page.getByText('QR code').click();
  await expect(page.getByRole('img', { name: 'QR code' })).toBeVisible();
  await expectAccessible(page);
});

test('a dropped network file is reviewed, and what cannot be read is refused by its cause', async ({
  page,
  baseURL,
}) => {
  const invite = inviteTo('broken');
  await page.goto(joinLink(baseURL, invite).slice(0, -20));
  await expect(page.getByRole('alert')).toContainText('invite.link-damaged');

  const newer = writeNetworkFile(invite).replace('"version": 1', '"version": 2');
  await page
    .getByTestId('network-input')
    .setInputFiles({ name: 'n', mimeType: '', buffer: Buffer.from(newer) });
  await expect(page.getByRole('alert')).toContainText('invite.version');

  await page.goto('./');
  await page.getByTestId('sandbox-start').waitFor();
  const dataTransfer = await page.evaluateHandle((text) => {
    const dropped = new DataTransfer();
    dropped.items.add(new File([text], 'network.json'));
    return dropped;
  }, writeNetworkFile(invite));
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await expect(page.getByTestId('fingerprint')).toHaveText(invite.fingerprint);

  await page.goto('./#/join/here');
  await expect(page.getByRole('alert')).toContainText('offers no network');
  await page.goto(`./#/networks/${invite.fingerprint}`);
  await expect(page.getByText('has not joined that network')).toBeVisible();
});

test('networks are kept apart, a lookalike is flagged, and leaving erases one', async ({ page, baseURL }) => {
  const genuine = inviteTo('twin', { name: 'Genuine' });
  const lookalike = inviteTo('twin', { name: 'Lookalike', beacons: new Map([[2, '01020304']]) });
  const warning = page.getByText('not the network that you know');
  const addressShown = async () => (
    await page.getByTestId('address').waitFor(),
    (await readStatus(page)).address
  );

  await joinByLink(page, joinLink(baseURL, genuine));
  const address = await addressShown();
  await page.goto(joinLink(baseURL, lookalike));
  await expect(warning).toBeVisible();
  await expectAccessible(page);
  await accept(page);
  expect(await addressShown()).not.toBe(address);

  const otherTab = await page.context().newPage();
  await otherTab.goto('./');
  await expect(otherTab.getByRole('link', { name: /^Open (Genuine|Lookalike)/ })).toHaveCount(2);
  await expectAccessible(otherTab);
  await otherTab.goto(page.url());
  await button(otherTab, 'Leave…').click();
  await button(otherTab, 'Leave').click();
  await expect(page.getByText('has not joined that network')).toBeVisible();
  await expect.poll(() => databases(page)).toEqual(['meshlight', `meshlight-network-${genuine.fingerprint}`]);

  await page.goto(joinLink(baseURL, inviteTo('twin', { name: 'Renamed' })));
  await expect(page.getByTestId('join')).toHaveText(/Use these addresses/);
  await expect(warning).toBeHidden();
  await accept(page);
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Renamed');
  expect(await addressShown()).toBe(address);
});

test('a node survives a stray error, and another tab can restart one that the browser ends', async ({
  page,
  baseURL,
}) => {
  await joinByLink(page, joinLink(baseURL, inviteTo('crash')));
  const address = await page.getByTestId('address').textContent();
  const otherTab = await page.context().newPage();
  await otherTab.goto(page.url());
  const worker = page.workers().find(isNetworkWorker);
  await worker.evaluate(() => reportError(new Error('stray')));
  expect(await saved(otherTab, 'Save your key')).toHaveLength(128);

  await endWorkers(page, 'network');
  await expect(otherTab.getByRole('alert')).toContainText('worker.crashed');
  await button(otherTab, 'Start it again').click();
  await expect(page.getByTestId('address')).toHaveText(address);
});
