/** `meshlight config check`: says what a config means, and dials nothing. */
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { describeConfig, MAX_CONFIG_BYTES } from '../node/index.ts';
import { printable, printJson } from './support.ts';

export function addConfigCommands(program: Command): void {
  program
    .command('config')
    .description('work with network configs')
    .command('check')
    .description('read a go-spacemesh or Meshlight config and print what it means; dials nothing')
    .argument('<FILE>', 'a JSON config, or - for stdin')
    .option('--json', 'print every parameter as one JSON value')
    .action(check);
}

async function check(path: string, options: { json?: boolean }): Promise<void> {
  // One byte past the limit is enough to have an endless file refused.
  const file = createReadStream(path, { end: MAX_CONFIG_BYTES, fd: path === '-' ? 0 : undefined });
  const { summary, json, warnings } = describeConfig(await buffer(file));
  for (const warning of warnings) console.error(`meshlight: warning: ${printable(warning)}`);
  if (options.json) return printJson(json);
  const width = Math.max(...summary.map(([label]) => label.length));
  for (const [label, text] of summary) console.log(`${label.padEnd(width)}  ${printable(text)}`);
}
