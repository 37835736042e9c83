// The worker's RTC stand-ins on the page's real connections.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { build } from 'vite';
import { ROOT } from '../support/data.ts';
import { connectionsOf, OUTSIDE_NAMESPACE, recordConnections, WITH_WEBRTC } from './support/network.ts';
import { serveFolder } from './support/serve-app.ts';

test.skip(...OUTSIDE_NAMESPACE);
test.use(WITH_WEBRTC);

let folder, server, worker;

test.beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'meshlight-rtc-'));
  const entry = {
    worker: join(import.meta.dirname, 'support/rtc-worker.ts'),
    page: join(ROOT, 'src/platform/browser/network/rtc/page-host.ts'),
  };
  const lib = { entry, formats: ['es'], fileName: (_, name) => `${name}.js` };
  await build({ configFile: false, logLevel: 'silent', publicDir: false, build: { outDir: folder, lib } });
  writeFileSync(join(folder, 'index.html'), '<title>WebRTC</title>');
  server = await serveFolder(folder);
});

test.afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

async function startWorker(page, maxUnreadBytes) {
  await page.addInitScript(recordConnections);
  await page.goto(server.url);
  await page.evaluate(async (maxUnreadBytes) => {
    const { workerPort } = (await import('./page.js')).hostRtc(maxUnreadBytes);
    globalThis.worker = new Worker('worker.js', { type: 'module' });
    globalThis.worker.postMessage(workerPort, [workerPort]);
    await new Promise((resolve) => (globalThis.worker.onmessage = resolve));
  }, maxUnreadBytes);
  [worker] = page.workers();
}

const run = (name, argument) =>
  worker.evaluate(([name, argument]) => globalThis.cases[name](argument), [name, argument]);

const expectAllClosed = (page, count) =>
  expect.poll(() => connectionsOf(page)).toEqual(Array(count).fill({ state: 'closed', iceServers: [] }));

test('calls that never come to an offer use up no real connection', async ({ page }) => {
  await startWorker(page);
  await run('abandon', 600);
  await expectAllClosed(page, 1);
});

test('more bytes than may be unread at once arrive whole and in order, with back-pressure', async ({
  page,
}) => {
  await startWorker(page, 8 * 2 ** 20);
  expect(await run('stream', 600)).toEqual({ intact: 600, waits: 4 });
  await expectAllClosed(page, 2);
});

test('a peer that gets too far ahead of the worker is cut off', async ({ page }) => {
  await startWorker(page, 100_000);
  expect(await run('stream', 20)).toEqual({ intact: 6, waits: 0 });
  await expectAllClosed(page, 2);
});

test("the dialler's init channel alone stays open when the far end closes it first", async ({ page }) => {
  await startWorker(page);
  expect([await run('closeFromAfar', 'init'), await run('closeFromAfar', '')]).toEqual(['open', 'closed']);
  await expectAllClosed(page, 4);
});
