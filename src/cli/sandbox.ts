import { open, rename, rm, stat } from 'node:fs/promises';
import type { Command } from 'commander';
import { formatSmh, Sandbox, SANDBOX_UNITS, type SandboxStatus } from '../node/index.ts';
import { startHost } from '../platform/headless/index.ts';
import { printReport } from './print-report.ts';
import { integerIn, interruptSignal, ProgressLine, threadsOption, UsageError } from './support.ts';

interface SandboxFlags {
  readonly layers: number;
  readonly units: number;
  readonly fast?: boolean;
  readonly export?: string;
  readonly json?: boolean;
  readonly threads?: number;
}

/** The whole network lives in memory. */
const MAX_LAYERS = 20_000;

export function addSandboxCommand(program: Command): void {
  program
    .command('sandbox')
    .description('run a private network of four smeshers; its first layer with ballots is 8')
    .requiredOption('--layers <N>', 'stop when layer N has ended', integerIn(0, MAX_LAYERS))
    .option('--fast', 'use a virtual clock, instead of 3 s a layer')
    .option(
      '--units <N>',
      'the size of your own smesher',
      integerIn(SANDBOX_UNITS.min, SANDBOX_UNITS.max),
      SANDBOX_UNITS.default,
    )
    .option('--export <archive>', 'write the chain there, gzipped if the name ends in .gz')
    .option('--json', 'print the whole report as JSON')
    .addOption(threadsOption())
    .action(runSandbox);
}

/** Opened before the run, so that a bad path costs no time, and renamed after it, so that a failure spoils no file. */
async function beginExport(
  path: string,
): Promise<{ save(sandbox: Sandbox): Promise<void>; discard(): Promise<void> }> {
  const draftPath = `${path}.${process.pid}.part`;
  if ((await stat(path).catch(() => null))?.isDirectory())
    throw new UsageError(`cannot write ${path}: it is a folder`);
  const draft = await open(draftPath, 'wx').catch(({ code, message }: NodeJS.ErrnoException) => {
    throw new UsageError(`cannot write ${path}: ${code === 'ENOENT' ? 'there is no such folder' : message}`);
  });
  return {
    async save(sandbox) {
      for await (const chunk of sandbox.export({ gzip: /\.gz$/i.test(path) })) await draft.appendFile(chunk);
      await draft.sync();
      await draft.close();
      await rename(draftPath, path);
    },
    async discard() {
      await draft.close();
      await rm(draftPath, { force: true });
    },
  };
}

function describe({ layer, rewards, visitor }: SandboxStatus): string {
  return `layer ${layer}, ${rewards.length} rewards, balance ${formatSmh(BigInt(visitor.balance))} SMH`;
}

async function runSandbox(flags: SandboxFlags): Promise<void> {
  const archive = flags.export === undefined ? null : await beginExport(flags.export);
  const host = startHost(flags);
  const progress = new ProgressLine();
  const interrupt = interruptSignal();
  try {
    const sandbox = await Sandbox.open(host, {
      settings: flags,
      onStatus: (status) => progress.update(status.layer / (flags.layers + 1), describe(status)),
    });
    interrupt.addEventListener('abort', () => void sandbox.stop());
    if (!interrupt.aborted) await sandbox.run({ untilLayer: flags.layers, fast: flags.fast });
    await sandbox.stop();
    progress.clear();
    sandbox.check();
    // An interrupted run is a valid chain too.
    await archive?.save(sandbox);
    interrupt.throwIfAborted();
    printReport(sandbox.report(), flags);
  } finally {
    progress.clear();
    host.close();
    await archive?.discard();
  }
}
