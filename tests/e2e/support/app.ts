// What a visitor does and sees, shared by the tests of the built app.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import { test as base, expect } from '@playwright/test';
import { readJson, readText, STEADY } from '../../support/data.ts';

export const ARCHIVE = join(STEADY, 'chain.jsonl.gz');
export const EXPECTED = readJson(join(STEADY, 'expected.json'));
export const MESH_HASH = EXPECTED.layers.at(-1).meshHash;

/** Adds to `faults` each uncaught error, breach of the page's policy and request to another host. */
export function watchForFaults(context, hostname, faults) {
  context.on('weberror', (fault) => faults.push(fault.error().message));
  context.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
  context.on('request', (request) => {
    if (new URL(new URL(request.url()).origin).hostname !== hostname) faults.push(request.url());
  });
}

/** Every test also fails on such a fault. */
export const test = base.extend({
  context: async ({ context, baseURL }, use) => {
    const faults = [];
    watchForFaults(context, new URL(baseURL).hostname, faults);
    await use(context);
    expect(faults).toEqual([]);
  },
});

export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const meshHash = (page) => page.getByTestId('verified-mesh-hash');
export const rewards = (page) => page.getByTestId('reward');
export const archiveLines = () => readText(ARCHIVE).trimEnd().split('\n');

export const chooseFile = (page, name, content) =>
  page.getByTestId('archive-input').setInputFiles({ name, mimeType: '', buffer: Buffer.from(content) });

/** For what takes real proofs. Fails at once if the page shows an error instead. */
export async function expectShown(page, locator) {
  await expect(locator.or(page.getByRole('alert')).first()).toBeVisible({ timeout: 300_000 });
  expect(await page.getByRole('alert').allInnerTexts()).toEqual([]);
}

export async function expectSampleVerified(page) {
  await expectShown(page, meshHash(page));
  expect(await meshHash(page).textContent()).toBe(MESH_HASH);
}

export async function exportArchive(page) {
  const started = page.waitForEvent('download');
  await button(page, 'Export').click();
  return readFileSync(await (await started).path());
}

/** Address to smidge, read from the text of every page of the balances. */
export async function shownBalances(page) {
  const balances = {};
  const table = page.getByRole('table', { name: 'accounts' });
  const next = button(page, 'Next page');
  for (;;) {
    await expect(page.getByText(new RegExp(`^\\s*${Object.keys(balances).length + 1} to `))).toBeVisible();
    for (const row of await table.locator('tbody tr').allInnerTexts()) {
      const [, address, whole, fraction = ''] = /^\s*(\w+)\s.*?([\d,]+)(?:\.(\d+))?\sSMH\s*$/s.exec(row);
      balances[address] = String(BigInt(whole.replaceAll(',', '') + fraction.padEnd(9, '0')));
    }
    if (!(await next.isVisible()) || (await next.isDisabled())) return balances;
    await next.click();
  }
}

/** On a light desktop and on a dark phone: axe finds nothing, and nothing is wider than the screen. */
export async function expectAccessible(page) {
  for (const [width, colorScheme] of [
    [375, 'dark'],
    [1280, 'light'],
  ]) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
  }
}

/** Ends the page's workers of that name with no error event, as the browser does when short of memory. */
export async function endWorkers(page, name) {
  const end = (worker) => worker.evaluate((name) => self.name === name && void self.close(), name);
  await Promise.allSettled(page.workers().map(end));
}

export const hasGpuAdapter = (page) =>
  page.evaluate(async () => Boolean(await navigator.gpu?.requestAdapter()));
