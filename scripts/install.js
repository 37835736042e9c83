// Installs the locked dependencies unless they are there already, so that every npm script works on a fresh clone.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './run.js';

const packagesIn = (lockfile) => JSON.parse(readFileSync(join(ROOT, lockfile), 'utf8')).packages;

function isInstalled() {
  if (!existsSync(join(ROOT, 'node_modules/.package-lock.json'))) return false;
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, wanted]) => path === '' || wanted.optional || installed[path]?.version === wanted.version,
  );
}

// npm's output goes to stderr: a script's stdout may be its result.
const stdio = ['ignore', 2, 2];
if (!isInstalled() && !run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], { stdio }))
  process.exit(1);
