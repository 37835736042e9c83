import { expect } from '@playwright/test';
import {
  ARCHIVE,
  button,
  expectSampleVerified,
  expectShown,
  hasGpuAdapter,
  rewards,
  test,
} from './support/app.ts';
import { WITH_WEBGPU } from './support/chromium.ts';

test.use(WITH_WEBGPU);

test('with WebGPU, a file verifies while the sandbox earns on labels from the GPU', async ({ page }) => {
  await page.goto('.');
  expect(await hasGpuAdapter(page)).toBe(true);
  await page.getByText('Options').click();
  await page.getByLabel('Your space').fill('1');
  await page.getByLabel('WebGPU').check();
  await page.getByTestId('sandbox-start').click();
  await expectShown(page, page.getByTestId('label-timings'));
  await expect(page.getByTestId('label-timings')).toContainText(
    /CPU.*labels a second\s*WebGPU.*labels a second\s+in use/,
  );
  await expect(page.getByRole('listitem').filter({ hasText: 'you' }).last()).toContainText('1 unit');

  await page.getByRole('link', { name: 'Home' }).click();
  await page.getByTestId('archive-input').setInputFiles(ARCHIVE);
  await expectSampleVerified(page);

  await button(page, 'Open your sandbox').click();
  await expectShown(page, rewards(page));
  await expect(page.getByTestId('label-timings')).toContainText(/WebGPU.*in use/);

  await page.getByLabel('Your space').fill('2');
  await button(page, 'Grow to this size').click();
  await expect(page.getByLabel('Your space')).toHaveAttribute('min', '2');
});
