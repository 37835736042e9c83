/** Drives the built app in `dist/app`, served on a free loopback port, in a Chromium that reaches nothing else. */
import { defineConfig } from '@playwright/test';
import { BROWSER_ARGS, chromiumPath } from './tests/e2e/support/chromium.ts';

export default defineConfig({
  testDir: 'tests/e2e',
  testMatch: '*.spec.ts',
  globalSetup: './tests/e2e/support/serve-app.ts',
  workers: 1,
  forbidOnly: true,
  reporter: 'list',
  // Generous, for a busy machine. No test asserts a speed.
  timeout: 600_000,
  expect: { timeout: 60_000 },
  use: {
    // Workers read this file again after the set-up has put the address there.
    baseURL: process.env.MESHLIGHT_APP_URL,
    actionTimeout: 60_000,
    screenshot: 'only-on-failure',
    launchOptions: { executablePath: chromiumPath(), args: BROWSER_ARGS },
  },
});
