/** `meshlight wallet`. */
import type { Command } from 'commander';
import { firstAddressOf, readHrp } from '../../wallet/index.ts';
import { openSecrets } from './secrets.ts';

export function addWalletCommands(program: Command): void {
  program
    .command('wallet')
    .description('keep keys, and sign with them')
    .command('address')
    .description("read a recovery phrase from stdin and print its first account's address")
    .requiredOption('--hrp <HRP>', "the prefix of the network's addresses")
    .action(async ({ hrp }: { hrp: string }) => {
      console.log(firstAddressOf(await openSecrets().phrase(), readHrp(hrp)));
    });
}
