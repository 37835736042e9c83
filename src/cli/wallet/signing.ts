/** The commands that sign and check messages and transaction files. None of them uses a network. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { MeshlightError } from '../../node/index.ts';
import {
  checkAddress,
  decodeText,
  formatSmh,
  inspectAlone,
  type Message,
  type NetworkIdentity,
  peekTxFile,
  type ShownBody,
  type TxFile,
  verifyMessage,
} from '../../wallet/index.ts';
import { integerIn, printJson, UsageError } from '../support.ts';
import {
  hrpOption,
  table,
  unlocked,
  walletCommand,
  type WalletOptions,
  warn,
  withoutBigints,
} from './context.ts';
import { demandAbsent, readInput, writeNew } from './files.ts';
import { confirm } from './secrets.ts';

interface MessageOptions extends WalletOptions {
  readonly account?: string;
  readonly file?: string;
  readonly framing: Message['framing'];
  readonly prefix?: string;
  readonly domain?: number;
}

type TxOptions = WalletOptions & NetworkIdentity & { readonly out: string };

function readGenesisId(text: string): string {
  const id = text.trim().toLowerCase().replace(/^0x/, '');
  if (/^[\da-f]{40}$/.test(id)) return id;
  throw new InvalidArgumentError('It must be 40 hex digits, as `meshlight config check` prints it.');
}

export function addSigningCommands(wallet: Command): void {
  walletCommand(wallet, 'sign-message', 'sign a text and print the signed message')
    .argument('[TEXT]')
    .option('--file <FILE>', 'take the text from a file')
    .option('--account <ADDRESS>', 'a single-signature account (default: the first)')
    .addOption(
      new Option('--framing <NAME>', 'sign as that program does')
        .choices(['smapp-lite', 'smapp', 'ledger'])
        .default('smapp-lite'),
    )
    .option('--prefix <TEXT>', 'ledger: what precedes the domain byte')
    .option('--domain <N>', 'ledger: the domain byte', integerIn(0, 255))
    .action(signMessage);
  wallet
    .command('verify-message')
    .description('check a signed message, and print who signed what')
    .argument('<FILE>')
    .addOption(hrpOption().default('sm'))
    .option('--json', 'print one JSON value')
    .action(async (path: string, { hrp, json }: WalletOptions) => {
      const verified = verifyMessage(await readInput(path), hrp);
      if (json) return printJson(verified);
      const rows = Object.entries({
        address: verified.address,
        key: verified.publicKey,
        ...verified.message,
      });
      process.stdout.write(table(rows.map(([label, value]) => [label, String(value)])));
    });

  const txCommand = (name: string, description: string): Command =>
    walletCommand(wallet, name, description)
      .argument('<FILE...>', 'files of one transaction')
      .requiredOption('--genesis-id <HEX>', 'the network that the signatures are for', readGenesisId)
      .option('--json', 'print one JSON value');
  txCommand('inspect', 'show a transaction, its fee and who has signed it').action(inspect);
  txCommand('sign', "add this wallet's signatures to a transaction")
    .requiredOption('-o, --out <FILE>', 'a new file')
    .action(sign);
  txCommand('combine', 'merge the signatures of several files')
    .requiredOption('-o, --out <FILE>', 'a new file')
    .action(combine);
}

async function readMessage(
  argument: string | undefined,
  { file, framing, prefix, domain }: MessageOptions,
): Promise<Message> {
  const text = file === undefined ? argument : decodeText(await readInput(file));
  if (text === undefined || (file !== undefined && argument !== undefined))
    throw new UsageError('give either a text or --file');
  if (framing === 'ledger' && domain !== undefined) return { framing, text, prefix: prefix ?? '', domain };
  if (framing !== 'ledger' && domain === undefined && prefix === undefined) return { framing, text };
  throw new UsageError('--framing ledger needs --domain, and no other framing takes --domain or --prefix');
}

async function signMessage(argument: string | undefined, options: MessageOptions): Promise<void> {
  const message = await readMessage(argument, options);
  const wanted = options.account === undefined ? undefined : checkAddress(options.account, options.hrp);
  const { session } = await unlocked(options);
  const { accounts } = await session.view(options.hrp);
  const spec = accounts.find(({ address, spec, control }) =>
    wanted ? address === wanted : spec?.template === 'wallet' && control === 'alone',
  )?.spec;
  if (spec?.template !== 'wallet')
    throw new MeshlightError(
      'wallet.no-key',
      'only a single-signature account of this wallet can sign a message',
    );
  console.log(await session.signMessage(spec.publicKey, message));
}

function rowsOf(tx: ShownBody | TxFile): string[][] {
  const { call } = tx;
  const rows = [['From', tx.from]];
  if (call.method === 'drain') rows.push(['Drains', call.vault]);
  if (call.method === 'spawn') rows.push(['Spawns', `${call.address} (${call.spec.template})`]);
  else rows.push(['To', call.to], ['Amount', `${formatSmh(call.amount)} SMH`]);
  rows.push(['Nonce', String(tx.nonce)], ['Gas price', `${tx.gasPrice} smidge`]);
  if (!('fee' in tx)) return rows;
  return [
    ...rows,
    ['Fee', `${formatSmh(tx.fee)} SMH`],
    ['Signatures', `${tx.signedBy.length} of the ${tx.required} required`],
    ...tx.signedBy.map((key) => ['Signed by', key]),
    ...(tx.id ? [['Id', tx.id]] : []),
  ];
}

function print(tx: ShownBody | TxFile, { json }: WalletOptions): void {
  if (json) printJson(withoutBigints(tx));
  else process.stdout.write(table(rowsOf(tx)));
}

const isUnknownAccount = (error: unknown): error is MeshlightError =>
  error instanceof MeshlightError && error.code === 'txfile.account';

/** Opens the wallet only when the files do not tell the account's keys. */
async function merge(files: readonly Uint8Array[], options: TxOptions): Promise<TxFile> {
  try {
    return inspectAlone(files, options);
  } catch (error) {
    if (!isUnknownAccount(error)) throw error;
    return (await unlocked(options)).session.inspectFiles(files, options);
  }
}

async function inspect(paths: string[], options: TxOptions): Promise<void> {
  const files = await Promise.all(paths.map(readInput));
  try {
    print(await merge(files, options), options);
  } catch (error) {
    if (files.length > 1 || !(isUnknownAccount(error) || error instanceof UsageError)) throw error;
    warn([
      {
        code: 'txfile.unchecked',
        message: `the fee is unknown and no signature is checked: ${error.message}`,
      },
    ]);
    print(peekTxFile(files[0], options.hrp), options);
  }
}

async function combine(paths: string[], options: TxOptions): Promise<void> {
  await demandAbsent(options.out);
  const tx = await merge(await Promise.all(paths.map(readInput)), options);
  await writeNew(options.out, tx.text);
  print(tx, options);
}

async function sign(paths: string[], options: TxOptions): Promise<void> {
  await demandAbsent(options.out);
  const files = await Promise.all(paths.map(readInput));
  const { session, secrets } = await unlocked(options);
  if (secrets.isInteractive) {
    process.stderr.write(table(rowsOf(await session.inspectFiles(files, options))));
    if (!(await confirm('Sign this?'))) throw new MeshlightError('wallet.declined', 'nothing was signed');
  }
  const tx = await session.signFiles(files, options);
  await writeNew(options.out, tx.text);
  print(tx, options);
}
