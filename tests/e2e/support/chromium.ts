import { existsSync } from 'node:fs';

const SYSTEM_CHROMIUM = '/usr/bin/chromium';

/** Undefined leaves the choice to Playwright. */
export const chromiumPath = () =>
  process.env.CHROMIUM_PATH || (existsSync(SYSTEM_CHROMIUM) ? SYSTEM_CHROMIUM : undefined);

export const BROWSER_ARGS = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** Options for `test.use`. With no GPU, this flag makes Chromium offer a software adapter. */
export const WITH_WEBGPU = {
  launchOptions: { executablePath: chromiumPath(), args: [...BROWSER_ARGS, '--enable-unsafe-webgpu'] },
};

/** Also on a machine that has a GPU. */
export const WITHOUT_WEBGPU = {
  launchOptions: {
    executablePath: chromiumPath(),
    args: [...BROWSER_ARGS, '--disable-gpu', '--disable-features=WebGPUService'],
  },
};
