#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { MeshlightError } from '../node/index.ts';
import { addCompletionCommand } from './completion.ts';
import { addConfigCommands } from './config.ts';
import { addPeerCommand } from './peer/index.ts';
import { addPostCommands } from './post/index.ts';
import { addSandboxCommand } from './sandbox.ts';
import { EXIT, hasPrintedJson, printable, printJson, UsageError } from './support.ts';
import { addVerifyCommand } from './verify.ts';
import { addWalletCommands } from './wallet/index.ts';

function createProgram(): Command {
  const program = new Command('meshlight')
    .description(manifest.description)
    .version(manifest.version)
    .showSuggestionAfterError()
    .exitOverride();
  addVerifyCommand(program);
  addSandboxCommand(program);
  addPeerCommand(program);
  addPostCommands(program);
  addWalletCommands(program);
  addConfigCommands(program);
  addCompletionCommand(program);
  return program;
}

/** With `--json`, stdout is one JSON value for a failure too. */
function fail(exitCode: number, code: string, message: string, details: object = {}): number {
  if (process.argv.includes('--json') && !hasPrintedJson())
    printJson({ error: { ...details, code, message } });
  return exitCode;
}

function exitCodeFor(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError)
    return error.exitCode === 0 ? 0 : fail(EXIT.wrongCall, 'usage', error.message);
  if (error instanceof MeshlightError) {
    const { code, message, details } = error;
    console.error(`meshlight: ${printable(message)} [${code}]`);
    return fail(code.endsWith('.unreadable') ? EXIT.wrongCall : EXIT.refused, code, message, details);
  }
  if (error instanceof Error && error.name === 'AbortError') {
    console.error('meshlight: interrupted');
    return fail(EXIT.interrupted, 'interrupted', 'interrupted');
  }
  if (!(error instanceof UsageError || (error instanceof Error && 'syscall' in error))) throw error;
  console.error(`meshlight: ${printable(error.message)}`);
  return fail(EXIT.wrongCall, 'usage', error.message);
}

// A reader such as `head` may leave early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = exitCodeFor(error);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
}
