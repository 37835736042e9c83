import { existsSync, readFileSync } from 'node:fs';

const DEVICES = '/proc/self/net/dev';

/** Whether this process is in a network namespace that holds only `lo`, as `scripts/loopback.js` makes one. */
export function isLoopbackOnly() {
  if (!existsSync(DEVICES)) return false;
  const names = readFileSync(DEVICES, 'utf8').match(/^\s*[^\s:|]+(?=:)/gm) ?? [];
  return names.map((name) => name.trim()).join() === 'lo';
}
