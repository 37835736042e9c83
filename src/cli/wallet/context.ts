/** What every wallet command starts from: its options, the session over the wallet file, and its output. */
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Command, type CommandOptions, InvalidArgumentError, Option } from 'commander';
import { MeshlightError } from '../../node/index.ts';
import { systemClock } from '../../platform/compute/system-clock.ts';
import { readHrp, WalletSession, type WalletWarning } from '../../wallet/index.ts';
import { integerIn, printable, UsageError } from '../support.ts';
import { slotInFile } from './files.ts';
import { openSecrets, type Secrets } from './secrets.ts';

export interface WalletOptions {
  readonly wallet: string;
  readonly hrp: string;
  readonly secretsFd?: number;
  readonly json?: boolean;
}

export interface Context {
  readonly session: WalletSession;
  readonly secrets: Secrets;
}

/** Makes one of the wallet's readers an option parser, so that its refusal is a wrong call. */
export function parsedBy<Value>(read: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return read(text);
    } catch (error) {
      throw error instanceof MeshlightError ? new InvalidArgumentError(printable(error.message)) : error;
    }
  };
}

export function hrpOption(): Option {
  return new Option('--hrp <HRP>', "the prefix of the network's addresses").argParser(parsedBy(readHrp));
}

export function walletCommand(
  parent: Command,
  name: string,
  description: string,
  options?: CommandOptions,
): Command {
  const file = new Option('-w, --wallet <FILE>', 'the wallet file')
    .env('MESHLIGHT_WALLET')
    .default(join(homedir(), '.meshlight', 'wallet.json'), '~/.meshlight/wallet.json');
  return parent
    .command(name, options)
    .description(description)
    .addOption(file)
    .addOption(hrpOption().default('sm'))
    .option('--secrets-fd <N>', 'read passwords, one a line, from this descriptor', integerIn(0, 1023));
}

export function contextOf({ wallet, secretsFd }: WalletOptions): Context {
  const session = new WalletSession({
    slot: slotInFile(wallet),
    clock: systemClock,
    randomBytes: (length) => crypto.getRandomValues(new Uint8Array(length)),
    idleMs: null,
  });
  return { session, secrets: openSecrets(secretsFd) };
}

/** Refuses a missing or unreadable wallet before a password is asked for. */
export async function existing(options: WalletOptions): Promise<Context> {
  const context = contextOf(options);
  const status = await context.session.status();
  if (status.state === 'absent')
    throw new UsageError(`there is no wallet at ${options.wallet}; create, restore or import one`);
  if (status.state === 'unreadable')
    throw new UsageError(`${options.wallet} cannot be read: ${status.message}`);
  return context;
}

export async function unlocked(options: WalletOptions): Promise<Context & { readonly password: string }> {
  const context = await existing(options);
  const password = await context.secrets.line('wallet password');
  await context.session.unlock(password);
  return { ...context, password };
}

export function warn(warnings: readonly WalletWarning[]): void {
  for (const { message } of warnings) console.error(`meshlight: warning: ${printable(message)}`);
}

/** Amounts are decimal text in smidge, since JSON numbers lose digits. */
export function withoutBigints(value: unknown): unknown {
  return JSON.parse(
    JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item)),
  );
}

export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, column) => Math.max(...cells.map((row) => row[column].length))) ?? [];
  return cells
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}
