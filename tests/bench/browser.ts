// Measurements in a real Chromium. CPU time is that of all its processes together.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { build } from 'vite';
import { BROWSER_ARGS, chromiumPath } from '../e2e/support/chromium.ts';
import { APP_FOLDER, serveFolder } from '../e2e/support/serve-app.ts';
import { peakMegabytes } from './measure.ts';

const PATIENCE_MS = 600_000;
const SETTLING_MS = 1500;

/** A fresh profile on disk, as a visitor has, so that IndexedDB and OPFS cost what they really do. */
async function withPage(folder, use) {
  const server = await serveFolder(folder);
  const profile = mkdtempSync(join(tmpdir(), 'meshlight-profile-'));
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: chromiumPath(),
    args: BROWSER_ARGS,
  });
  try {
    const session = await context.browser().newBrowserCDPSession();
    const processes = async () => (await session.send('SystemInfo.getProcessInfo')).processInfo;
    const cpuSoFar = async () => (await processes()).reduce((sum, { cpuTime }) => sum + cpuTime, 0);
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(server.url);
    // Playwright's first use of an element compiles its own scripts in the page, which is a long task too.
    await (await page.locator('html').elementHandle()).evaluate(() => undefined);
    await page.waitForTimeout(SETTLING_MS);
    await page.evaluate(() => {
      globalThis.longestTaskMs = 0;
      new PerformanceObserver((list) => {
        globalThis.longestTaskMs = Math.max(
          globalThis.longestTaskMs,
          ...list.getEntries().map((task) => task.duration),
        );
      }).observe({ type: 'longtask' });
    });
    return await use(page, async (work) => {
      const [cpuBefore, startMs] = [await cpuSoFar(), performance.now()];
      await work();
      const tabs = (await processes()).filter(({ type }) => type === 'renderer');
      return {
        seconds: (performance.now() - startMs) / 1000,
        cpuSeconds: (await cpuSoFar()) - cpuBefore,
        megabytes: Math.max(...tabs.map(({ id }) => peakMegabytes(id))),
        longestTaskMs: await page.evaluate(() => globalThis.longestTaskMs),
      };
    });
  } finally {
    await context.close();
    await server.close();
    rmSync(profile, { recursive: true });
  }
}

/** `use` gets a function that runs one of `kernels.ts`'s workloads in a worker and gives its CPU seconds. */
export async function withKernelWorker(use) {
  const folder = mkdtempSync(join(tmpdir(), 'meshlight-bench-'));
  try {
    const lib = {
      entry: join(import.meta.dirname, 'kernels.ts'),
      formats: ['es'],
      fileName: () => 'kernels.js',
    };
    await build({ configFile: false, logLevel: 'silent', publicDir: false, build: { outDir: folder, lib } });
    writeFileSync(join(folder, 'index.html'), '<title>Kernels</title>');
    writeFileSync(join(folder, 'worker.js'), "import './kernels.js'; postMessage('ready');");
    return await withPage(folder, async (page, measure) => {
      await page.evaluate(async () => {
        globalThis.worker = new Worker('worker.js', { type: 'module' });
        await new Promise((resolve) => (globalThis.worker.onmessage = resolve));
      });
      const [worker] = page.workers();
      const run = (name, count) =>
        worker.evaluate(([name, count]) => globalThis.workloads[name](count), [name, count]);
      return use(async (name, count) => (await measure(() => run(name, count))).cpuSeconds);
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Asks the page only now and then, since Playwright's own waiting would add to the CPU time. */
const shown = (page, testId) =>
  page.waitForFunction((id) => document.querySelector(`[data-testid="${id}"]`), testId, { polling: 250 });

export const verifyInPage = (archive) =>
  withPage(APP_FOLDER, (page, measure) =>
    measure(async () => {
      await page.getByTestId('archive-input').setInputFiles(archive);
      await shown(page, 'verified-mesh-hash');
    }),
  );

export const firstRewardInPage = () =>
  withPage(APP_FOLDER, (page, measure) =>
    measure(async () => {
      await page.getByTestId('sandbox-start').click();
      await shown(page, 'reward');
    }),
  );

/** From the click that joins until the page shows `tip`'s layer as executed. Its hash is checked afterwards. */
export const syncInPage = (appFolder, networkFile, tip) =>
  withPage(appFolder, async (page, measure) => {
    await page.evaluate(() => (location.hash = '#/join'));
    await page.getByTestId('network-input').setInputFiles(networkFile);
    await shown(page, 'join');
    const result = await measure(async () => {
      await page.getByTestId('join').click();
      await page.waitForFunction(
        (layer) => Number(document.querySelector('[data-testid="executed-layer"]')?.textContent) >= layer,
        tip.layer,
        { polling: 250 },
      );
    });
    await page.evaluate((layer) => (location.hash += `/chain/layers/${layer}`), tip.layer);
    await page.getByText(tip.stateHash).waitFor({ timeout: 10_000 });
    return result;
  });
