// The commands on real files, in this process, with a cheap key stretch.
import {
  existsSync,
  lstatSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { Command } from 'commander';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { slotInFile } from '../../../src/cli/wallet/files.ts';
import { addWalletCommands } from '../../../src/cli/wallet/index.ts';
import {
  bytesOf,
  gcmFile,
  HRP,
  NETWORK,
  OTHER_PHRASE,
  PASSWORD,
  PHRASE,
  refusal,
  restoredWallet,
  SMH,
  STRANGER,
  TestChain,
} from '../../wallet/support.ts';

vi.mock('../../../src/wallet/files/own.ts', async (original) => ({
  ...(await original()),
  DEFAULT_LOG_N: 2,
}));

const alice = await restoredWallet();
let folder;
const at = (name) => join(folder, name);

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'meshlight-wallet-'));
  vi.stubEnv('MESHLIGHT_WALLET', at('wallet.json'));
});
afterEach(() => rmSync(folder, { recursive: true }));

async function run(args, input = `${PASSWORD}\n`) {
  const output = { stdout: '', stderr: '' };
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(input)]));
  vi.spyOn(process.stdout, 'write').mockImplementation((text) => (output.stdout += text));
  vi.spyOn(console, 'log').mockImplementation((text) => (output.stdout += `${text}\n`));
  vi.spyOn(console, 'error').mockImplementation((text) => (output.stderr += `${text}\n`));
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  addWalletCommands(program);
  await program
    .parseAsync(['wallet', ...args, '--hrp', HRP], { from: 'user' })
    .finally(() => vi.restoreAllMocks());
  return output;
}

const json = async (args, input) => JSON.parse((await run([...args, '--json'], input)).stdout);
const restore = (phrase = PHRASE, ...args) =>
  run(['restore', ...args], `${PASSWORD}\r\n${phrase.replaceAll(' ', '\r\n')}`);

describe('meshlight wallet', () => {
  it('prints the address of a phrase on stdin', async () => {
    expect(await run(['address'], Buffer.from(`\ufeff${PHRASE}\r\n`, 'utf16le'))).toEqual({
      stdout: `${alice.address}\n`,
      stderr: '',
    });
  });

  it('creates a private file, never overwrites it, and checks the backup', async () => {
    const { stdout: words } = await run(['create']);
    expect([statSync(at('wallet.json')).mode & 0o777, readdirSync(folder)]).toEqual([0o600, ['wallet.json']]);
    await expect(restore()).rejects.toThrow(refusal('file.exists'));
    expect((await run(['accounts'])).stderr).toContain('not checked');
    await run(['backup'], `${PASSWORD}\n${words}`);
    expect((await run(['accounts'])).stderr).toBe('');
    expect((await run(['backup', '--show'])).stdout).toBe(words);
  });

  it('edits accounts and contacts, and changes the password behind a link', async () => {
    await restore(PHRASE, '-w', at('real.json'));
    symlinkSync(at('real.json'), at('wallet.json'));
    await run(['watch', STRANGER, 'Pool']);
    await run(['contacts', 'add', STRANGER, 'Bob\x1b[2J']);
    await run([
      'add-account',
      'V',
      '--template',
      'vault',
      '--owner',
      STRANGER,
      '--total',
      '1,5',
      '--start',
      '0',
      '--end',
      '9',
    ]);
    await expect(run(['add-account', 'M', '--required', '2'])).rejects.toThrow(
      '--required does not go with --template wallet',
    );
    await run(['password'], `${PASSWORD}\nanother password\n`);
    await expect(run(['accounts', '-w', at('real.json')])).rejects.toThrow(refusal('wallet.password'));
    writeFileSync(at('secret'), 'another password');
    const { accounts } = await json(['accounts', '--secrets-fd', String(openSync(at('secret')))], '');
    expect(accounts).toMatchObject([
      { address: alice.address },
      { name: 'Pool' },
      { spec: { total: '1500000000' } },
    ]);
    expect((await run(['contacts'], 'another password')).stdout).toBe(`${STRANGER}  Bob\\u{1b}[2J\n`);
    expect(lstatSync(at('wallet.json')).isSymbolicLink()).toBe(true);
  });

  it('imports a file with an empty password, and exports a copy', async () => {
    writeFileSync(
      at('smcli.json'),
      bytesOf(gcmFile({ mnemonic: '(none)', accounts: [{ publicKey: alice.publicKey }] }, '')),
    );
    await expect(run(['import', at('smcli.json')], `x\n${PASSWORD}`)).rejects.toThrow(
      refusal('wallet.password'),
    );
    expect(existsSync(at('wallet.json'))).toBe(false);
    expect((await run(['import', at('smcli.json')], `\n${PASSWORD}`)).stdout).toBe(`${alice.address}\n`);
    await run(['export', at('copy.json')]);
    expect(readFileSync(at('copy.json'))).toEqual(readFileSync(at('wallet.json')));
    await expect(run(['export', at('smcli.json')])).rejects.toThrow(refusal('file.exists'));
  });

  it('signs and verifies a message', async () => {
    await restore();
    writeFileSync(at('signed.json'), (await run(['sign-message', 'hello'])).stdout);
    expect(await json(['verify-message', at('signed.json')])).toMatchObject({
      address: alice.address,
      message: { text: 'hello' },
    });
  });

  it('signs and combines a multisig spend offline, and the chain runs it', async () => {
    const bob = await restoredWallet(OTHER_PHRASE);
    const spec = { template: 'multisig', required: 2, publicKeys: [alice.publicKey, bob.publicKey] };
    const from = await bob.session.addAccount('Joint', HRP, spec);
    const chain = new TestChain({ [from]: SMH });
    const payments = chain.paymentsOf(bob);
    const { steps } = await payments.plan({ kind: 'pay', from, to: STRANGER, amount: 5n });
    const network = ['--genesis-id', NETWORK.genesisId];
    writeFileSync(at('peek.hex'), steps[1].text);
    expect(await run(['inspect', at('peek.hex'), ...network])).toEqual({
      stdout: expect.stringContaining('0.000000005 SMH'),
      stderr: expect.stringContaining('no signature is checked'),
    });
    await restore();
    await run([
      'add-account',
      'Joint',
      '--template',
      'multisig',
      '--required',
      '2',
      '--keys',
      spec.publicKeys.join(),
    ]);
    for (const { text, nonce, fee } of steps) {
      const [unsigned, ours, theirs, both] = ['unsigned', 'ours', 'theirs', 'both'].map((name) =>
        at(name + nonce),
      );
      writeFileSync(unsigned, text);
      writeFileSync(theirs, (await bob.session.signFiles([text], NETWORK)).text);
      expect(await json(['sign', unsigned, '-o', ours, ...network])).toMatchObject({
        id: null,
        fee: String(fee),
      });
      const { id } = await json(['combine', theirs, ours, '-o', both, ...network]);
      await payments.sendFiles([readFileSync(both)]);
      expect(chain.mine().results).toMatchObject([{ id, ok: true, fee }]);
    }
  });

  it('refuses to write over a change made meanwhile, or beside another writer', async () => {
    const slot = slotInFile(at('wallet.json'));
    await slot.replace(undefined, bytesOf('a'));
    await expect(slot.replace(bytesOf('b'), bytesOf('c'))).rejects.toThrow(refusal('wallet.changed'));
    writeFileSync(at('wallet.json.lock'), '', { flag: 'wx' });
    await expect(slot.replace(bytesOf('a'), bytesOf('c'))).rejects.toThrow(refusal('file.busy'));
    expect(readFileSync(at('wallet.json'), 'utf8')).toBe('a');
  });
});
