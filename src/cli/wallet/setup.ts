/** The commands that make, back up and protect a wallet file. */
import { type Command, Option } from 'commander';
import { readWalletFile } from '../../wallet/index.ts';
import {
  type Context,
  contextOf,
  existing,
  unlocked,
  walletCommand,
  type WalletOptions,
  warn,
} from './context.ts';
import { demandAbsent, readInput, writeNew } from './files.ts';

type NewOptions = WalletOptions & { name: string };

export function addSetupCommands(wallet: Command): void {
  const nameOption = (): Option => new Option('--name <NAME>', "the wallet's name").default('My wallet');
  walletCommand(wallet, 'create', 'make a wallet and print its recovery phrase; reads a new password')
    .addOption(nameOption())
    .action(create);
  walletCommand(
    wallet,
    'restore',
    'make a wallet from a recovery phrase; reads a new password, then the phrase',
  )
    .addOption(nameOption())
    .action(restore);
  walletCommand(
    wallet,
    'import',
    'make a wallet from a Smapp, smcli or smapp-lite file; reads its password, then a new one',
  )
    .argument('<FILE>', 'the file to import, which is left as it is')
    .action(importFile);
  walletCommand(wallet, 'export', 'write an encrypted copy of the wallet')
    .argument('<FILE>', 'a new file')
    .addOption(
      new Option('--format <FORMAT>', 'whose format')
        .choices(['meshlight', 'smapp-lite'])
        .default('meshlight'),
    )
    .action(exportFile);
  walletCommand(
    wallet,
    'backup',
    'check your copy of the recovery phrase; reads the password, then the phrase',
  )
    .option('--show', 'print the phrase instead')
    .action(backup);
  walletCommand(wallet, 'password', 'change the password; reads the old one, then the new').action(
    changePassword,
  );
}

async function forNewWallet(options: WalletOptions): Promise<Context> {
  await demandAbsent(options.wallet);
  return contextOf(options);
}

async function announce({ session }: Context, options: WalletOptions): Promise<void> {
  const { accounts, warnings } = await session.view(options.hrp);
  console.error(`The wallet is in ${options.wallet}.`);
  warn(warnings);
  for (const { address } of accounts) console.log(address);
}

const numbered = (words: readonly string[]): string =>
  words.map((word, index) => `${index + 1}. ${word}`).join('\n');

async function create(options: NewOptions): Promise<void> {
  const { session, secrets } = await forNewWallet(options);
  const password = await secrets.newPassword('new password');
  await session.create({ name: options.name, password });
  console.log(numbered(await session.revealPhrase(password)));
  const { accounts } = await session.view(options.hrp);
  console.error(`The wallet is in ${options.wallet}, and its first address is ${accounts[0].address}.`);
  console.error('Whoever has these words has the funds. Write them down, then run: meshlight wallet backup');
}

async function restore(options: NewOptions): Promise<void> {
  const context = await forNewWallet(options);
  const password = await context.secrets.newPassword('new password');
  await context.session.restore({ name: options.name, password }, await context.secrets.phrase());
  await announce(context, options);
}

async function importFile(path: string, options: WalletOptions): Promise<void> {
  const context = await forNewWallet(options);
  const file = await readInput(path);
  // A file that cannot open is refused before any password is asked for.
  readWalletFile(file);
  const filePassword = await context.secrets.line("file's password");
  warn(
    await context.session.importFile(file, filePassword, await context.secrets.newPassword('new password')),
  );
  await announce(context, options);
}

async function exportFile(path: string, options: WalletOptions & { format: string }): Promise<void> {
  await demandAbsent(path);
  const { session, secrets } = await existing(options);
  const file =
    options.format === 'meshlight'
      ? await session.exportFile()
      : await session.exportForSmappLite(await secrets.line('wallet password'), options.hrp);
  await writeNew(path, file);
  console.error(`Wrote ${path}. It opens with the wallet's password.`);
}

async function backup(options: WalletOptions & { show?: boolean }): Promise<void> {
  if (options.show) {
    const { session, secrets } = await existing(options);
    return console.log(numbered(await session.revealPhrase(await secrets.line('wallet password'))));
  }
  const { session, secrets, password } = await unlocked(options);
  if (secrets.isInteractive) {
    const answers: string[] = [];
    for (const position of await session.startBackupQuiz())
      answers.push(await secrets.line(`word numbered ${position}`));
    await session.answerBackupQuiz(answers, password);
  } else {
    await session.checkWholePhrase(await secrets.phrase());
  }
  console.error('Your copy of the recovery phrase is right.');
}

async function changePassword(options: WalletOptions): Promise<void> {
  const { session, secrets } = await existing(options);
  await session.changePassword(
    await secrets.line('wallet password'),
    await secrets.newPassword('new password'),
  );
  console.error('The password is changed. Earlier copies of the file still open with the old one.');
}
