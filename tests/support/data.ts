// Where outside test data lives. Suites that need it use `describe.skipIf`, so a missing folder shows as skips.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const ROOT = resolve(import.meta.dirname, '../..');
export const GO_DATA = resolve(ROOT, process.env.GO_DATA ?? '../shared/go');
export const VECTORS = resolve(ROOT, process.env.VECTORS ?? '../shared/vectors');
export const STEADY = join(ROOT, 'tests/fixtures/steady');
export const hasVectors = existsSync(VECTORS);

export function readText(path) {
  const bytes = readFileSync(path);
  return (path.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString('utf8');
}

export const readJson = (path) => JSON.parse(readText(path));

export const readJsonLines = (path) =>
  readText(path)
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** A JSON file under the vectors folder. Call it inside a test, since a skipped suite's body still runs. */
export const vector = (path) => readJson(join(VECTORS, path));

/** Full paths of the entries of `$GO_DATA/folder` whose names match; none if the folder is absent. */
export function listGoData(folder, pattern = /./) {
  const path = join(GO_DATA, folder);
  if (!existsSync(path)) return [];
  return readdirSync(path)
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(path, name));
}

export const fromBase64 = (text) => new Uint8Array(Buffer.from(text, 'base64'));
