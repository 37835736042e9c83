/** `meshlight wallet`. */
import type { Command } from 'commander';
import { firstAddressOf } from '../../wallet/index.ts';
import { addAccountCommands } from './accounts.ts';
import { hrpOption } from './context.ts';
import { openSecrets } from './secrets.ts';
import { addSetupCommands } from './setup.ts';
import { addSigningCommands } from './signing.ts';

const SECRETS_HELP = `
Passwords and phrases are never arguments. A terminal asks for them unseen;
otherwise they are read from stdin or --secrets-fd, one a line.`;

export function addWalletCommands(program: Command): void {
  const wallet = program
    .command('wallet')
    .description('keep keys, and sign with them')
    .addHelpText('after', SECRETS_HELP);
  wallet
    .command('address')
    .description("read a recovery phrase from stdin and print its first account's address")
    .addOption(hrpOption().makeOptionMandatory())
    .action(async ({ hrp }: { hrp: string }) =>
      console.log(firstAddressOf(await openSecrets().phrase(), hrp)),
    );
  addSetupCommands(wallet);
  addAccountCommands(wallet);
  addSigningCommands(wallet);
}
