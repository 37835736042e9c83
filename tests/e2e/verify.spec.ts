import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import {
  ARCHIVE,
  archiveLines,
  button,
  chooseFile,
  endWorkers,
  EXPECTED,
  expectAccessible,
  expectSampleVerified,
  expectShown,
  exportArchive,
  hasGpuAdapter,
  meshHash,
  shownBalances,
  test,
} from './support/app.ts';
import { WITHOUT_WEBGPU } from './support/chromium.ts';

test.use(WITHOUT_WEBGPU);
test.beforeEach(({ page }) => page.goto('.'));

const openTab = (page, name) =>
  page.getByRole('navigation', { name: 'Chain' }).getByRole('link', { name }).click();
const rowsOf = (page, name) => page.getByRole('table', { name }).locator('tbody tr');

/** Keeps the shelf's lock as another tab would, until the returned function is called. */
async function holdShelf(page) {
  await page.evaluate(
    () =>
      new Promise((held) => {
        navigator.locks.request(
          'meshlight/shelf',
          () => new Promise((release) => held(void (globalThis.releaseShelf = release))),
        );
      }),
  );
  return () => page.evaluate(() => releaseShelf());
}

/** From inside the page, since a click from outside could come after the check has ended. */
const cancelOnFirstProgress = (page) =>
  page.evaluate(() => {
    new MutationObserver(() => {
      const card = document.querySelector('[aria-label=Verifying]');
      if (/, line \d/.test(card?.textContent)) card.querySelector('button').click();
    }).observe(document.body, { subtree: true, childList: true, characterData: true });
  });

/** The sample with one bit of its first ATX's signature flipped, and that ATX's line. */
function forgedArchive() {
  const lines = archiveLines();
  const index = lines.findIndex((line) => JSON.parse(line).type === 'atx');
  const data = Buffer.from(JSON.parse(lines[index]).data, 'base64');
  data[data.length - 40] ^= 1;
  return {
    line: index + 1,
    text: lines.with(index, JSON.stringify({ type: 'atx', data: data.toString('base64') })).join('\n'),
  };
}

test("without WebGPU, the sample gives Go's results and stays, also offline", async ({ page, context }) => {
  expect(await hasGpuAdapter(page)).toBe(false);
  await expectAccessible(page);
  await expect(page.getByText('Ready for use offline')).toBeVisible();
  await context.setOffline(true);
  await page.reload();
  await button(page, 'Verify the sample').click();
  await expectSampleVerified(page);

  await test.step('balances', async () => {
    expect(await shownBalances(page)).toEqual(
      Object.fromEntries(EXPECTED.accounts.map(({ address, balance }) => [address, balance])),
    );
    await page.getByRole('searchbox').fill(` ${EXPECTED.accounts[3].address.toUpperCase()}`);
    await expect(rowsOf(page, 'accounts')).toContainText([EXPECTED.accounts[3].address]);
    await expect(rowsOf(page, 'accounts')).toHaveCount(1);
    await expect(page.getByRole('region', { name: 'Result' })).toContainText(
      /Only line 1.*operator-supplied\s+The beacon of epoch\s+2,/s,
    );
    await expectAccessible(page);
  });

  await test.step('smeshers, layers and one layer', async () => {
    await openTab(page, 'Smeshers');
    await expect(rowsOf(page, 'smeshers')).toHaveCount(
      new Set(EXPECTED.atxs.map(({ smesher }) => smesher)).size,
    );
    await openTab(page, 'Layers');
    const { layer, rewards, results } = EXPECTED.layers.findLast(({ results }) =>
      results.some(({ ok }) => !ok),
    );
    await page.getByRole('link', { name: `Layer ${layer}` }).click();
    await expect(rowsOf(page, 'rewards')).toContainText(rewards.map(({ coinbase }) => coinbase));
    await expect(rowsOf(page, 'transactions')).toContainText(
      results.map(({ id, ok }) => new RegExp(`${id}.*${ok ? 'applied' : 'failed'}`)),
    );
    await expectAccessible(page);
  });

  await test.step('a reload, and the bare address', async () => {
    await page.reload();
    await expectSampleVerified(page);
    await page.goto('about:blank');
    await page.goto('.');
    await expectSampleVerified(page);
  });

  await test.step('a forged file is refused, and the chain stays', async () => {
    const { line, text } = forgedArchive();
    await chooseFile(page, '<img src=x>.jsonl', text);
    await expect(page.getByRole('alert')).toBeVisible();
    expect(await page.getByRole('alert').innerText()).toMatch(
      new RegExp(`<img src=x>.jsonl.*line ${line}: .*atx\\.signature`, 's'),
    );
    await expectAccessible(page);
    await page.reload();
    await expectSampleVerified(page);
  });

  await test.step('a cancelled check leaves it too', async () => {
    await cancelOnFirstProgress(page);
    await page.getByTestId('archive-input').setInputFiles(ARCHIVE);
    await expect(page.getByText('Cancelled')).toBeVisible();
    await page.reload();
    await expectSampleVerified(page);
    await expect(page.getByText('Built-in sample')).toBeVisible();
  });
});

test('a dropped file reaches a second tab, and can be exported and removed', async ({ page, context }) => {
  const other = await context.newPage();
  await other.goto('.');
  const release = await holdShelf(other);
  const dataTransfer = await page.evaluateHandle(
    (base64) => {
      const transfer = new DataTransfer();
      transfer.items.add(
        new File([Uint8Array.from(atob(base64), (char) => char.charCodeAt(0))], 'dropped.gz'),
      );
      return transfer;
    },
    readFileSync(ARCHIVE, 'base64'),
  );
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await expect(page.getByText('Waiting for another tab')).toBeVisible();
  await expectAccessible(page);
  await release();
  await expectSampleVerified(page);
  await expectSampleVerified(other);

  const exported = await exportArchive(page);
  await button(page, 'Remove…').click();
  await button(page, 'Remove').click();
  await expect(meshHash(page)).toHaveCount(0);
  await expect(meshHash(other)).toHaveCount(0);

  await chooseFile(other, 'exported.jsonl.gz', exported);
  await expectSampleVerified(other);
});

test('a file that is no archive is refused with a next step', async ({ page }) => {
  await chooseFile(page, 'notes.txt', 'hello');
  await expect(page.getByRole('alert')).toContainText(/line 1: .*whole Meshlight archive/s);
});

test('a worker that dies gives a message', async ({ page }) => {
  const release = await holdShelf(page);
  await button(page, 'Verify the sample').click();
  await expectShown(page, page.getByText('Waiting for another tab'));
  await endWorkers(page, 'shelf');
  // The worker that lists stored chains may be caught at work too, and has a message of its own.
  const verdict = page.getByRole('alert').filter({ hasNotText: 'Stored chains' });
  await expect(verdict).toContainText('worker.crashed');
  await release();
  await chooseFile(page, 'notes.txt', 'hello');
  await expect(verdict).toContainText('line 1');
});

for (const [lack, remove, advice] of [
  ['a secure context', () => Object.defineProperty(window, 'isSecureContext', { value: false }), /HTTPS/],
  ['IndexedDB', () => Object.defineProperty(window, 'indexedDB', { value: undefined }), /no IndexedDB/],
  ['OPFS', () => delete StorageManager.prototype.getDirectory, /OPFS/],
]) {
  test(`a browser without ${lack} is told what to do`, async ({ page }) => {
    await page.addInitScript(remove);
    await page.reload();
    await expect(page.getByRole('alert')).toContainText(advice);
  });
}
