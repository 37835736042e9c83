import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { button, test } from './support/app.ts';
import { APP_FOLDER, serveFolder } from './support/serve-app.ts';

test('a new version waits until the visitor asks for it', async ({ page }, testInfo) => {
  const folder = testInfo.outputPath('app');
  cpSync(APP_FOLDER, folder, { recursive: true });
  const server = await serveFolder(folder);
  const isWaiting = () => page.evaluate(async () => (await navigator.serviceWorker.ready).waiting !== null);
  try {
    await page.goto(server.url);
    await expect(page.getByText('Ready for use offline')).toBeVisible();
    await page.evaluate(() => (globalThis.isFirstLoad = true));

    appendFileSync(join(folder, 'sw.js'), '\n// A later release.');
    await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await expect(button(page, 'Reload to use it')).toBeVisible();
    expect(await page.evaluate(() => globalThis.isFirstLoad)).toBe(true);
    expect(await isWaiting()).toBe(true);

    await Promise.all([page.waitForEvent('load'), button(page, 'Reload to use it').click()]);
    await expect(page.getByText('Ready for use offline')).toBeVisible();
    expect(await isWaiting()).toBe(false);
  } finally {
    await server.close();
  }
});
