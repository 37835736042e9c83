import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run } from './run.js';

function chromiumOnPath() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return ['chromium', 'chromium-browser']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

function debianChromium() {
  if (process.getuid?.() !== 0 || !existsSync('/etc/debian_version')) return undefined;
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['update', '-qq'], { env });
  run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', 'chromium', 'fonts-dejavu-core'], {
    env,
  });
  return chromiumOnPath();
}

async function playwrightChromium() {
  if (!run('npx', ['playwright', 'install', 'chromium'])) throw new Error('Chromium could not be installed.');
  const { chromium } = await import('@playwright/test');
  return chromium.executablePath();
}

/** The browser's path: `$CHROMIUM_PATH`, else one on PATH, else Debian's package when root, else Playwright's own. */
export async function findOrInstallChromium() {
  return process.env.CHROMIUM_PATH ?? chromiumOnPath() ?? debianChromium() ?? (await playwrightChromium());
}
