// The WGSL label shader on the browser's own adapter, which is a software one where there is no GPU.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { expect, test } from '@playwright/test';
import { build } from 'vite';
import { toHex } from '../../src/protocol/codec/bytes.ts';
import { parseMetadata } from '../../src/protocol/post/metadata.ts';
import { referenceLabel } from '../kernels/labels/reference.ts';
import { listGoData } from '../support/data.ts';
import { WITH_WEBGPU } from './support/chromium.ts';
import { serveFolder } from './support/serve-app.ts';

const COMMITMENT = new Uint8Array(32).map((_, i) => 3 * i + 1);
const expected = (scryptN, start, count) =>
  Array.from({ length: count }, (_, i) => toHex(referenceLabel(COMMITMENT, scryptN, start + BigInt(i)))).join(
    '',
  );

let folder;
let server;

test.use(WITH_WEBGPU);

test.beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'meshlight-gpu-'));
  const entry = join(import.meta.dirname, '../kernels/labels/gpu-page.ts');
  await build({
    configFile: false,
    logLevel: 'silent',
    publicDir: false,
    build: { outDir: folder, lib: { entry, formats: ['es'], fileName: () => 'page.js' } },
  });
  writeFileSync(
    join(folder, 'index.html'),
    '<title>Labels</title><script type="module" src="page.js"></script>',
  );
  server = await serveFolder(folder);
});

test.afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

test.beforeEach(({ page }) => page.goto(server.url));

const call = (page, name, ...args) =>
  page.evaluate(([name, args]) => globalThis.trials[name](...args), [name, args]);

test('the shader agrees with the plain function, also for calls made at once', async ({ page }) => {
  const requests = [
    [2, 0n, 70],
    [64, 2n ** 32n - 3n, 33],
    [2048, 2n ** 63n, 2],
    [2, 9n, 0],
  ];
  const made = await call(page, 'labels', toHex(COMMITMENT), requests);
  expect(made).toEqual(requests.map((request) => expected(...request)));
});

test('a device with little memory takes more passes, and one with too little says so', async ({ page }) => {
  const labels = (scryptN) => call(page, 'labels', toHex(COMMITMENT), [[scryptN, 0n, 21]], 65536);
  expect(await labels(64)).toEqual([expected(64, 0n, 21)]);
  expect(await labels(1024)).toEqual(['gpu.memory']);
});

test("data made on the GPU is postcli's, byte for byte", async ({ page }) => {
  const [whole] = listGoData('post', /^whole/);
  test.skip(!whole, 'no postcli data');
  const paths = listGoData(join('post', basename(whole)), /^postdata_/);
  const metadata = parseMetadata(readFileSync(join(whole, 'postdata_metadata.json')));
  const files = await call(page, 'initialize', { ...metadata, scryptN: 8192 });
  expect(files).toEqual(Object.fromEntries(paths.map((path) => [basename(path), readFileSync(path, 'hex')])));
});

test('a lost device gives a typed error, and the guard goes on without it', async ({ page }) => {
  const { code, problems, labels } = await call(page, 'loseDevice', toHex(COMMITMENT));
  expect(code).toBe('gpu.lost');
  expect(problems).toEqual([expect.stringContaining('the GPU was lost')]);
  expect(labels).toBe(expected(16, 0n, 40));
});

test("the GPU and the CPU are both timed at mainnet's N, and the faster is chosen", async ({ page }) => {
  const { chosen, timings } = await call(page, 'choose', 8192);
  expect(timings.map(({ problem }) => problem)).toEqual([undefined, undefined]);
  expect(chosen).toBe(timings.toSorted((a, b) => b.labelsPerSecond - a.labelsPerSecond)[0].name);
});
