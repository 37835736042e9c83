// Builds the product, runs the Node and browser suites against it, and ends with their joint count.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findOrInstallChromium } from './chromium.js';
import { ROOT, run } from './run.js';

const reports = mkdtempSync(join(tmpdir(), 'meshlight-test-'));
const total = { passed: 0, failed: Number(process.env.FAILED_CHECKS ?? 0), skipped: 0 };

function count(succeeded, reportPath, read) {
  const { passed, failed, skipped } = existsSync(reportPath)
    ? read(JSON.parse(readFileSync(reportPath, 'utf8')))
    : { passed: 0, failed: 0, skipped: 0 };
  total.passed += passed;
  // A runner can fail outside any test, for example on a file that does not load.
  total.failed += Math.max(failed, succeeded ? 0 : 1);
  total.skipped += skipped;
}

function runNodeSuite() {
  const path = join(reports, 'vitest.json');
  const succeeded = run('npx', [
    'vitest',
    'run',
    '--reporter=default',
    '--reporter=json',
    `--outputFile=${path}`,
  ]);
  count(succeeded, path, (report) => ({
    passed: report.numPassedTests,
    failed: report.numFailedTests,
    skipped: report.numPendingTests,
  }));
}

/** WebRTC binds every interface, so its tests run only where `lo` is the only one, and skip elsewhere. */
function onLoopbackIfPossible(command) {
  const wrapper = 'scripts/loopback.js';
  const trial = spawnSync(process.execPath, [wrapper, 'true'], { cwd: ROOT, stdio: 'ignore' });
  return trial.status === 0 ? [process.execPath, wrapper, ...command] : command;
}

function runBrowserSuite(chromiumPath) {
  const path = join(reports, 'playwright.json');
  const env = { ...process.env, CHROMIUM_PATH: chromiumPath, PLAYWRIGHT_JSON_OUTPUT_FILE: path };
  const [program, ...args] = onLoopbackIfPossible(['npx', 'playwright', 'test', '--reporter=list,json']);
  count(run(program, args, { env }), path, ({ stats }) => ({
    passed: stats.expected,
    failed: stats.unexpected + stats.flaky,
    skipped: stats.skipped,
  }));
}

if (run('npm', ['run', 'build'])) {
  runNodeSuite();
  runBrowserSuite(await findOrInstallChromium());
} else {
  total.failed++;
}
rmSync(reports, { recursive: true });

if (total.skipped > 0)
  console.log(`\n${total.skipped} skipped: they need $GO_DATA, $VECTORS, $GO_BIN or a network namespace.`);
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed > 0 ? 1 : 0;
