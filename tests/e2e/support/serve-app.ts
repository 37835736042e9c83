// Serves the built app under a sub-path, as a static host might.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { preview } from 'vite';
import { ROOT } from '../../support/data.ts';

export async function serveFolder(folder, base = '/') {
  const server = await preview({
    configFile: false,
    logLevel: 'silent',
    appType: 'mpa',
    base,
    build: { outDir: folder },
    preview: { host: '127.0.0.1', port: 0 },
  });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}

export const APP_FOLDER = join(ROOT, 'dist/app');

export default async function serveApp() {
  if (!existsSync(join(APP_FOLDER, 'index.html'))) throw new Error('Build the app first: npm run build:app');
  const { url, close } = await serveFolder(APP_FOLDER, '/some/path/');
  process.env.MESHLIGHT_APP_URL = url;
  return close;
}
