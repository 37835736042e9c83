// A real Chromium, and what a visitor does and reads on the page of a joined network.
import { chromium, expect } from '@playwright/test';
import { button } from '../../e2e/support/app.ts';
import { BROWSER_ARGS, chromiumPath } from '../../e2e/support/chromium.ts';
import { joinByLink, readStatus } from '../../e2e/support/network.ts';
import { soon } from './evidence.ts';

const PASSWORD = 'a password for the interop run';

export async function openTab(joinLink) {
  const browser = await chromium.launch({ executablePath: chromiumPath(), args: BROWSER_ARGS });
  const page = await browser.newPage();
  const faults = [];
  page.context().on('weberror', (fault) => faults.push(fault.error().message));
  page.setDefaultTimeout(60_000);
  await joinByLink(page, joinLink);
  const home = new URL(page.url()).hash;
  const visit = (hash) => page.evaluate((hash) => (globalThis.location.hash = hash), hash);

  async function fill(fields) {
    for (const [label, text] of Object.entries(fields))
      await page.getByLabel(label, { exact: true }).fill(text);
  }

  async function readLayer(layer) {
    await visit(`${home}/chain/layers`);
    await page.getByRole('table', { name: 'layers' }).waitFor();
    await visit(`${home}/chain/layers/${layer}`);
    const facts = page
      .locator('dl', { has: page.locator('dt:text-is("Epoch")') })
      .filter({ hasText: 'State hash' });
    const fact = (name) => facts.first().locator(`dt:text-is("${name}") + dd`).innerText();
    const [block, meshHash, stateHash] = await Promise.all(['Block', 'Mesh hash', 'State hash'].map(fact));
    return { layer, block: block.startsWith('None') ? null : block, meshHash, stateHash };
  }

  return {
    page,
    faults,
    close: () => browser.close(),

    /** With the smallest size. Gives the smesher's id. */
    async startSmeshing() {
      await visit(home);
      await button(page, 'Start smeshing').click();
      return page.locator('p:has([data-testid="smesher-state"]) code').innerText();
    },

    /** As the explorer shows them, once the last has been executed. */
    async layers(numbers) {
      await visit(home);
      await soon(async () =>
        expect((await readStatus(page)).executedLayer).toBeGreaterThanOrEqual(numbers.at(-1)),
      );
      const layers = [];
      for (const layer of numbers) layers.push(await readLayer(layer));
      await visit(home);
      return layers;
    },

    /** Restores a wallet and makes its first payment. Gives the ids of the payment and of the spawn before it. */
    async pay({ phrase, to, smh }) {
      await visit('#/wallet/restore');
      await fill({ 'Recovery phrase': phrase, 'New password': PASSWORD, 'New password again': PASSWORD });
      await page.keyboard.press('Enter');
      await page.getByRole('link', { name: 'Send', exact: true }).click();
      await fill({ To: to, 'Amount in SMH': smh });
      await button(page, 'Review').click();
      await button(page, 'Sign and send').click();
      const ids = page.getByRole('region', { name: 'Sent from this browser' }).getByText(/^[\da-f]{64}$/);
      await expect(ids).toHaveCount(2, { timeout: 60_000 });
      return ids.allInnerTexts();
    },
  };
}
