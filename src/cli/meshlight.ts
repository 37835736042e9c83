#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { MeshlightError } from '../node/index.ts';
import { addCompletionCommand } from './completion.ts';
import { addConfigCommands } from './config.ts';
import { addPostCommands } from './post/index.ts';
import { addSandboxCommand } from './sandbox.ts';
import { EXIT, printable, UsageError } from './support.ts';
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
  addPostCommands(program);
  addWalletCommands(program);
  addConfigCommands(program);
  addCompletionCommand(program);
  return program;
}

function fail(message: string, exitCode: number): number {
  console.error(`meshlight: ${printable(message)}`);
  return exitCode;
}

function exitCodeFor(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.wrongCall;
  if (error instanceof UsageError) return fail(error.message, EXIT.wrongCall);
  if (error instanceof MeshlightError) {
    const isUnreadable = error.code.endsWith('.unreadable');
    return fail(`${error.message} [${error.code}]`, isUnreadable ? EXIT.wrongCall : EXIT.refused);
  }
  if (error instanceof Error && error.name === 'AbortError') return fail('interrupted', EXIT.interrupted);
  if (error instanceof Error && 'syscall' in error) return fail(error.message, EXIT.wrongCall);
  throw error;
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
