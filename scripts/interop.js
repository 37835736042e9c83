// Runs the live tests against the Go programs in $GO_BIN, in a namespace that holds only `lo`. Arguments go to Vitest.
import { findOrInstallChromium } from './chromium.js';
import { run } from './run.js';

const vitest = ['vitest', 'run', '--config', 'vitest.interop.config.ts', ...process.argv.slice(2)];

async function runLive() {
  if (!run('npm', ['run', 'build'])) return false;
  const env = { ...process.env, CHROMIUM_PATH: await findOrInstallChromium() };
  return run('node', ['scripts/loopback.js', 'npx', ...vitest], { env });
}

function listSkipped() {
  const succeeded = run('npx', vitest);
  console.log('All skipped: set $GO_BIN to the folder of the Go programs. See docs/interop.md.');
  return succeeded;
}

process.exitCode = (process.env.GO_BIN ? await runLive() : listSkipped()) ? 0 : 1;
