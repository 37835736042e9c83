// The `meshlight` command as users run it: built, in a process of its own, with real worker threads.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll } from 'vitest';
import { ROOT } from './data.ts';

/** Builds for the calling file. `run(args, input)` gives `{code, stdout, stderr}`, and `at(name)` a scratch path. */
export function builtCommand() {
  // Inside the project, so that the build finds its dependencies.
  const parent = join(ROOT, 'test-builds');
  let folder;
  const at = (name) => join(folder, name);
  beforeAll(async () => {
    mkdirSync(parent, { recursive: true });
    folder = mkdtempSync(join(parent, 'command-'));
    await build({
      configFile: join(ROOT, 'vite.node.config.ts'),
      root: ROOT,
      logLevel: 'error',
      build: { outDir: folder },
    });
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  const run = (args, input = '') =>
    new Promise((resolve) => {
      const finish = (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr });
      const child = execFile(
        process.execPath,
        [at('cli/meshlight.js'), ...args],
        { maxBuffer: 2 ** 28 },
        finish,
      );
      child.stdin.on('error', () => undefined).end(input);
    });
  return { run, at };
}
