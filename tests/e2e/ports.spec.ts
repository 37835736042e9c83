// The real Store and Folder, under the same contracts as the in-memory ones.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { build } from 'vite';
import { folderContract, storeContract } from '../support/port-contracts.ts';
import { serveFolder } from './support/serve-app.ts';

let folder;
let server;

test.beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'meshlight-ports-'));
  const entry = join(import.meta.dirname, 'support/ports-worker.ts');
  await build({
    configFile: false,
    logLevel: 'silent',
    publicDir: false,
    build: { outDir: folder, lib: { entry, formats: ['es'], fileName: () => 'worker.js' } },
  });
  writeFileSync(join(folder, 'index.html'), '<title>Ports</title>');
  server = await serveFolder(folder);
});

test.afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

async function startWorker(page) {
  await page.goto(server.url);
  const started = page.waitForEvent('worker');
  await page.evaluate(
    () =>
      new Promise((resolve) => {
        globalThis.worker = new Worker('worker.js', { type: 'module' });
        globalThis.worker.onmessage = () => resolve(null);
      }),
  );
  return started;
}

for (const [title, method, contract] of [
  ['IndexedDB meets the Store contract', 'storeCase', storeContract],
  ['OPFS meets the Folder contract', 'folderCase', folderContract],
]) {
  test(title, async ({ page }) => {
    const worker = await startWorker(page);
    for (const name of Object.keys(contract)) {
      await test.step(name, () => worker.evaluate(([method, name]) => ports[method](name), [method, name]));
    }
  });
}

test('a newer database is let through, and then refused by name', async ({ page }) => {
  const worker = await startWorker(page);
  expect(await worker.evaluate(() => ports.meetNewerDatabase())).toEqual({
    whileOpen: 'storage.closed',
    onOpening: 'storage.newer',
  });
});

test('a write past the quota is named, and changes nothing', async ({ page, context }) => {
  const worker = await startWorker(page);
  const devtools = await context.newCDPSession(page);
  await devtools.send('Storage.overrideQuotaForOrigin', {
    origin: new URL(server.url).origin,
    quotaSize: 2 ** 20,
  });
  expect(await worker.evaluate(() => ports.overfill(2 ** 22))).toEqual({
    storeCode: 'storage.full',
    storeKeys: [],
    folderCode: 'storage.full',
    files: [['file', 1]],
  });
});

test('writes to one file may overlap, and a folder may be removed twice', async ({ page }) => {
  const worker = await startWorker(page);
  expect(await worker.evaluate(() => ports.writeAtOnceThenRemove())).toEqual({
    written: [0, 1, 2, 3],
    left: [],
  });
});
