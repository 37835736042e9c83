import { expect } from '@playwright/test';
import {
  button,
  chooseFile,
  endWorkers,
  expectAccessible,
  expectShown,
  exportArchive,
  hasGpuAdapter,
  meshHash,
  rewards,
  shownBalances,
  test,
} from './support/app.ts';
import { WITHOUT_WEBGPU } from './support/chromium.ts';

test.use(WITHOUT_WEBGPU);

/** Waits for one more reward than the page shows now, and checks that the earlier ones are unchanged. */
async function expectFurtherReward(page, earlier) {
  await expectShown(page, rewards(page).nth(earlier.length));
  const now = await rewards(page).allInnerTexts();
  expect(now.slice(-earlier.length)).toEqual(earlier);
  return now;
}

test('without WebGPU, the sandbox pays, resumes, changes tabs and exports a valid chain', async ({
  page,
  context,
}) => {
  await page.goto('.');
  expect(await hasGpuAdapter(page)).toBe(false);
  await page.getByTestId('sandbox-start').click();
  await expectShown(page, page.getByText('Why no reward yet?'));
  await expectShown(page, page.getByTestId('label-timings'));
  await expect(page.getByTestId('label-timings')).toContainText(
    /CPU.*labels a second\s+in use\s*WebGPU\s+Not available/,
  );
  await expectShown(page, rewards(page));
  let paid = await rewards(page).allInnerTexts();

  await test.step('it resumes after a reload, offline', async () => {
    await expect(page.getByText('Ready for use offline')).toBeVisible();
    await context.setOffline(true);
    await page.reload();
    paid = await expectFurtherReward(page, paid);
  });

  const second = await context.newPage();
  await test.step('a second tab watches, and takes over', async () => {
    await second.goto('#/sandbox');
    await expect(second.getByText('The sandbox is open in another tab')).toBeVisible();
    await expectShown(second, rewards(second));
    await expect(button(second, 'Pause')).toHaveCount(0);
    await page.close();
    await expectShown(second, button(second, 'Pause'));
    paid = await expectFurtherReward(second, await rewards(second).allInnerTexts());
  });

  await test.step('it can be resumed after its worker dies', async () => {
    await endWorkers(second, 'sandbox');
    await expect(second.getByRole('alert')).toContainText('worker.crashed');
    await button(second, 'Resume').click();
    await expect(button(second, 'Pause')).toBeVisible();
  });

  await test.step('a pause outlasts a reload', async () => {
    await button(second, 'Pause').click();
    await expectShown(second, button(second, 'Resume'));
    await second.reload();
    await expectShown(second, button(second, 'Resume'));
    await expectAccessible(second);
  });

  await test.step('its export verifies to the same balances', async () => {
    const archive = await exportArchive(second);
    await second.getByRole('link', { name: 'Its chain' }).click();
    const balances = await shownBalances(second);
    await second.getByRole('link', { name: 'Home' }).click();
    await chooseFile(second, 'sandbox.jsonl.gz', archive);
    await expectShown(second, meshHash(second));
    expect(await shownBalances(second)).toEqual(balances);
    await second.getByRole('link', { name: 'Smeshers' }).click();
    await expect(second.getByRole('table', { name: 'smeshers' })).not.toContainText('malicious');
  });

  await test.step('erasing asks first, and keeps verified chains', async () => {
    await second.getByRole('link', { name: 'Sandbox' }).click();
    await button(second, 'Erase…').click();
    await button(second, 'Keep it').click();
    await expect(rewards(second).first()).toBeVisible();
    await button(second, 'Erase…').click();
    await button(second, 'Erase').click();
    await expectShown(second, button(second, 'Start the sandbox'));
    await second.goto('.');
    await expectShown(second, meshHash(second));
    await expect(button(second, 'Start the sandbox')).toBeVisible();
  });
});
