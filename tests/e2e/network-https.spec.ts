// Two machines, as two network namespaces with one cable between them and no other way out.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, expect, test } from '@playwright/test';
import { joinLink, readInvite } from '../../src/node/invite/index.ts';
import { expectAccessible } from './support/app.ts';
import { BROWSER_ARGS, chromiumPath } from './support/chromium.ts';
import {
  accept,
  joinByLink,
  OUTSIDE_NAMESPACE,
  peerRows,
  startPeer,
  untilCurrent,
  WITH_WEBRTC,
} from './support/network.ts';

test.skip(...OUTSIDE_NAMESPACE);
test.skip(process.getuid?.() !== 0, 'needs root, to join two network namespaces');

/** From the range that is set aside for documentation. */
const HOST = '192.0.2.1';
const VISITOR = '192.0.2.2';

const cleanUps = [];
let hostMachine, browser;

/** The namespace lasts as long as the process that waits in it, which ends with its input. */
async function startMachine() {
  const keeper = spawn('unshare', ['--net', 'sh', '-c', 'echo && exec cat']);
  cleanUps.push(() => keeper.stdin.end());
  await once(keeper.stdout, 'data');
  const launcher = ['nsenter', `--net=/proc/${keeper.pid}/ns/net`];
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const ip = (words) => execFileSync(launcher[0], [launcher[1], 'ip', ...words.split(' ')], { env });
  return { pid: keeper.pid, launcher, ip };
}

function launchBrowserOn({ launcher }) {
  const folder = mkdtempSync(join(tmpdir(), 'meshlight-visitor-'));
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  const executablePath = join(folder, 'chromium');
  const program = chromiumPath() ?? chromium.executablePath();
  writeFileSync(executablePath, `#!/bin/sh\nexec ${launcher.join(' ')} '${program}' "$@"\n`, { mode: 0o700 });
  return chromium.launch({ executablePath, args: BROWSER_ARGS.map((arg) => arg.replace('127.0.0.1', HOST)) });
}

async function startHost(...args) {
  const peer = await startPeer(['--host', HOST, '--no-smesh', '--no-poet', ...args], hostMachine);
  cleanUps.push(peer.kill);
  return peer;
}

test.beforeAll(async () => {
  hostMachine = await startMachine();
  const visitorMachine = await startMachine();
  hostMachine.ip(`link add cable type veth peer name cable netns ${visitorMachine.pid}`);
  for (const [{ ip }, address] of [
    [hostMachine, HOST],
    [visitorMachine, VISITOR],
  ]) {
    ['link set lo up', `address add ${address}/30 dev cable`, 'link set cable up'].forEach(ip);
  }
  browser = await launchBrowserOn(visitorMachine);
  cleanUps.push(() => browser.close());
});

test.afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

test("a visitor on another machine accepts the peer's own certificate, and joins by WSS and by WebRTC-direct", async () => {
  const peer = await startHost();
  const invite = readInvite(peer.joinLink);
  const linkBy = (transport) =>
    joinLink(peer.url, { ...invite, peers: invite.peers.filter((address) => address.includes(transport)) });
  expect(invite.iceServers).toEqual([]);
  expect(peer.joinLink).toMatch(new RegExp(`^https://${HOST}:\\d+/#/join/`));
  const page = await browser.newPage({ permissions: WITH_WEBRTC.permissions });
  await expect(page.goto(linkBy('/ws/'))).rejects.toThrow('ERR_CERT_AUTHORITY_INVALID');
  await page.locator('#details-button').click();
  await page.locator('#proceed-link').click();

  await expect(page.getByTestId('fingerprint')).toHaveText(peer.fingerprint);
  await accept(page);
  await expect(peerRows(page, /Meshlight.*WebSocket.*direct/s)).toHaveCount(1);
  await untilCurrent(page);

  await joinByLink(page, linkBy('/webrtc-direct/'));
  await expect(peerRows(page, /Meshlight.*WebRTC-direct.*direct/s)).toHaveCount(1);
  await untilCurrent(page);
});

test('over plain HTTP, the page says what to do', async () => {
  const peer = await startHost('--no-tls');
  const page = await (await browser.newContext()).newPage();
  await page.goto(peer.joinLink);
  await expect(page.getByRole('alert')).toContainText('plain HTTP');
  await expect(page.getByRole('link', { name: 'over HTTPS' })).toHaveAttribute(
    'href',
    peer.joinLink.replace('http:', 'https:'),
  );
  await expectAccessible(page);
});
