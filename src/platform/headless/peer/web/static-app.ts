/** Serves the built app. A path is taken only if each of its parts is a plain name, so none can leave the folder. */
import { readFile, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { HttpRefusal, type Reply, type Route } from './routes.ts';

const PLAIN_PATH = /^([\w-][\w.-]*\/)*[\w-][\w.-]*$/;
const INDEX = 'index.html';
/** The build puts a hash of its content in the name of each. */
const HASHED_FILES = 'assets/';

const TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.json', 'application/json'],
  ['.webmanifest', 'application/manifest+json'],
  ['.wasm', 'application/wasm'],
  ['.svg', 'image/svg+xml'],
  ['.png', 'image/png'],
]);

/** It takes every path, so it goes last. */
export function appRoute(folder: string): Route {
  return {
    name: 'app',
    path: /^\/(.*)$/,
    isPage: true,
    answer: ({ captures: [name], headers }) => serveFile(folder, name || INDEX, headers['if-none-match']),
  };
}

async function serveFile(folder: string, name: string, knownTags = ''): Promise<Reply> {
  const path = join(folder, name);
  const file = PLAIN_PATH.test(name) ? await stat(path).catch(() => null) : null;
  if (!file?.isFile()) {
    const message = name === INDEX ? 'the app is not built; run "npm run build"' : 'there is no such file';
    throw new HttpRefusal(404, 'http.not-found', message);
  }
  const headers = {
    'content-type': TYPES.get(extname(name)) ?? 'application/octet-stream',
    'cache-control': name.startsWith(HASHED_FILES) ? 'public, max-age=31536000, immutable' : 'no-cache',
    etag: `"${file.size}-${file.mtimeMs}"`,
    // The page holds a wallet, and its own policy cannot forbid framing.
    'x-frame-options': 'DENY',
  };
  return knownTags.includes(headers.etag)
    ? { status: 304, headers }
    : { headers, body: await readFile(path) };
}
