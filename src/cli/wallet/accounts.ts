/** The commands that list and change accounts and contacts. */
import { type Command, Option } from 'commander';
import {
  type AccountView,
  checkAddress,
  MAX_KEYS_PER_ACCOUNT,
  MAX_LAYER,
  parseAmount,
  type ShownSpec,
} from '../../wallet/index.ts';
import { integerIn, printJson, UsageError } from '../support.ts';
import {
  parsedBy,
  table,
  unlocked,
  walletCommand,
  type WalletOptions,
  warn,
  withoutBigints,
} from './context.ts';

interface SpecOptions {
  readonly template: ShownSpec['template'];
  readonly keys?: string[];
  readonly required?: number;
  readonly owner?: string;
  readonly total?: bigint;
  readonly initialUnlock?: bigint;
  readonly start?: number;
  readonly end?: number;
}

const OPTIONS_OF: Readonly<Record<ShownSpec['template'], readonly (keyof SpecOptions)[]>> = {
  wallet: ['keys'],
  multisig: ['keys', 'required'],
  vesting: ['keys', 'required'],
  vault: ['owner', 'total', 'initialUnlock', 'start', 'end'],
};

export function addAccountCommands(wallet: Command): void {
  walletCommand(wallet, 'accounts', 'list the accounts and keys')
    .option('--json', 'print one JSON value')
    .action(list);
  walletCommand(
    wallet,
    'add-account',
    "add an account and print its address; by default from the phrase's next key",
  )
    .argument('<NAME>')
    .addOption(
      new Option('--template <NAME>', 'the kind of account')
        .choices(Object.keys(OPTIONS_OF))
        .default('wallet'),
    )
    .option('--keys <HEX...>', 'public keys, in the order that every holder uses')
    .option('--required <N>', 'how many of the keys must sign', integerIn(1, MAX_KEYS_PER_ACCOUNT))
    .option('--owner <ADDRESS>', 'vault: the vesting account that drains it')
    .option('--total <AMOUNT>', 'vault: the amount that vests', parsedBy(parseAmount))
    .option(
      '--initial-unlock <AMOUNT>',
      'vault: part of its address, though it unlocks nothing',
      parsedBy(parseAmount),
    )
    .option('--start <LAYER>', 'vault: when vesting starts', integerIn(0, MAX_LAYER))
    .option('--end <LAYER>', 'vault: when all has vested', integerIn(0, MAX_LAYER))
    .action(async (name: string, options: WalletOptions & SpecOptions) => {
      const spec = specOf(options);
      console.log(await (await unlocked(options)).session.addAccount(name, options.hrp, spec));
    });
  addNamingCommand(wallet, 'watch', 'add an address to watch, without its keys', 'watch');
  addNamingCommand(wallet, 'rename-account', 'give an account another name', 'renameAccount');
  addRemovingCommand(
    wallet,
    'remove-account',
    'take an account off the list; its keys stay',
    'removeAccount',
  );

  const contacts = wallet.command('contacts').description('list, add and remove contacts');
  walletCommand(contacts, 'list', 'list the contacts', { isDefault: true })
    .option('--json', 'print one JSON value')
    .action(async (options: WalletOptions) => {
      const { contacts } = await (await unlocked(options)).session.view(options.hrp);
      if (options.json) printJson(contacts);
      else process.stdout.write(table(contacts.map(({ name, address }) => [address, name])));
    });
  addNamingCommand(contacts, 'add', 'add a contact, or rename one', 'saveContact');
  addRemovingCommand(contacts, 'remove', 'remove a contact', 'removeContact');
}

function addNamingCommand(
  parent: Command,
  name: string,
  description: string,
  method: 'watch' | 'renameAccount' | 'saveContact',
): void {
  walletCommand(parent, name, description)
    .argument('<ADDRESS>')
    .argument('<NAME>')
    .action(async (typed: string, label: string, options: WalletOptions) => {
      const address = checkAddress(typed, options.hrp);
      await (await unlocked(options)).session[method](label, address, options.hrp);
    });
}

function addRemovingCommand(
  parent: Command,
  name: string,
  description: string,
  method: 'removeAccount' | 'removeContact',
): void {
  walletCommand(parent, name, description)
    .argument('<ADDRESS>')
    .action(async (typed: string, options: WalletOptions) => {
      const address = checkAddress(typed, options.hrp);
      await (await unlocked(options)).session[method](address, options.hrp);
    });
}

function specOf(options: SpecOptions): ShownSpec | undefined {
  const { template, keys, required, owner, total, initialUnlock = 0n, start, end } = options;
  const stray = Object.values(OPTIONS_OF)
    .flat()
    .find((name) => options[name] !== undefined && !OPTIONS_OF[template].includes(name));
  if (stray) {
    const flag = stray.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
    throw new UsageError(`--${flag} does not go with --template ${template}`);
  }
  const publicKeys = keys?.flatMap((key) => key.split(',')).filter(Boolean);
  if (template === 'wallet') {
    if (publicKeys && publicKeys.length !== 1) throw new UsageError('--template wallet takes one key');
    return publicKeys && { template, publicKey: publicKeys[0] };
  }
  if (template !== 'vault') {
    if (!publicKeys || !required) throw new UsageError(`--template ${template} needs --keys and --required`);
    return { template, required, publicKeys };
  }
  if (!owner || total === undefined || start === undefined || end === undefined) {
    throw new UsageError('--template vault needs --owner, --total, --start and --end');
  }
  return { template, owner, total, initialUnlock, startLayer: start, endLayer: end };
}

function kindOf({ spec }: AccountView): string {
  if (!spec) return 'address';
  return 'required' in spec
    ? `${spec.template} ${spec.required} of ${spec.publicKeys.length}`
    : spec.template;
}

async function list(options: WalletOptions): Promise<void> {
  const view = await (await unlocked(options)).session.view(options.hrp);
  warn(view.warnings);
  if (options.json) return printJson(withoutBigints(view));
  const accounts = view.accounts.map((account) => [
    account.address,
    kindOf(account),
    account.control,
    account.name,
  ]);
  const keys = view.keys.map(({ publicKey, source, name }) => [publicKey, source, name]);
  process.stdout.write(
    `${table([['Address', 'Kind', 'Signs', 'Name'], ...accounts])}\n${table([['Public key', 'From', 'Name'], ...keys])}`,
  );
}
