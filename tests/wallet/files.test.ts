import { createDecipheriv, createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { argon2id } from '@noble/hashes/argon2.js';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../src/protocol/codec/bytes.ts';
import { Field } from '../../src/wallet/files/fields.ts';
import { readCipher } from '../../src/wallet/files/foreign-ciphers.ts';
import { readWalletFile, verifyMessage } from '../../src/wallet/index.ts';
import { publicKeyOf } from '../../src/wallet/keys/derivation.ts';
import { hasVectors, vector, VECTORS } from '../support/data.ts';
import {
  bytesOf,
  emptyWallet,
  gcmFile,
  HRP,
  PASSWORD,
  PHRASE,
  refusal,
  restoredWallet,
  STRANGER,
} from './support.ts';

const seed = new Uint8Array(32).fill(9);
const storedKey = {
  displayName: 'Old',
  path: '0/0/0',
  publicKey: publicKeyOf(seed),
  secretKey: toHex(seed) + publicKeyOf(seed),
};

async function imported(file, filePassword) {
  const { session } = emptyWallet();
  const skipped = await session.importFile(file, filePassword, PASSWORD);
  return { session, skipped, view: await session.view(HRP) };
}

describe('import', () => {
  it('keeps a stored key that the phrase does not give, and says so, also with no password', async () => {
    const { session, view } = await imported(
      bytesOf(gcmFile({ mnemonic: PHRASE, accounts: [storedKey] }, '')),
      '',
    );
    expect(view.keys).toMatchObject([{ publicKey: storedKey.publicKey, source: 'file' }]);
    expect(view.warnings).toContainEqual(refusal('backup.stored-keys', '"Old"'));
    const signed = await session.signMessage(storedKey.publicKey, { framing: 'smapp', text: 'hi' });
    expect(verifyMessage(signed, HRP).address).toBe(view.accounts[0].address);
    expect(await session.addAccount('New', HRP)).toBe((await restoredWallet()).address);
  });

  it('takes Ledger accounts as watch-only', async () => {
    const accounts = [{ ...storedKey, secretKey: '', keyType: 1 }];
    const { session, view } = await imported(bytesOf(gcmFile({ mnemonic: '(none)', accounts }, 'x')), 'x');
    expect(view).toMatchObject({
      hasPhrase: false,
      accounts: [{ control: 'watch-only' }],
      warnings: [{ code: 'wallet.hardware' }],
    });
    await expect(session.addAccount('B', HRP)).rejects.toThrow(refusal('wallet.no-phrase'));
    await expect(session.signMessage(storedKey.publicKey, { framing: 'smapp', text: '' })).rejects.toThrow(
      refusal('wallet.no-key'),
    );
  });

  it('names each entry that it leaves out, and takes the rest', async () => {
    const secrets = {
      mnemonic: PHRASE,
      accounts: [{ ...storedKey, displayName: 'Bad', publicKey: '11'.repeat(32) }, storedKey, storedKey],
      contacts: [
        { nickname: 'Testnet', address: `0x${'ab'.repeat(20)}` },
        { nickname: 'Bob', address: STRANGER },
      ],
    };
    const { view, skipped } = await imported(bytesOf(gcmFile(secrets, 'x')), 'x');
    expect(skipped).toEqual([refusal('import.skipped', '"Bad"'), refusal('import.skipped', '"Testnet"')]);
    expect([view.accounts.length, view.contacts]).toEqual([1, [{ name: 'Bob', address: STRANGER }]]);
  });

  it('reads a file saved again as UTF-16 with CRLF, and refuses a wrong password', async () => {
    const text = JSON.stringify(gcmFile({ mnemonic: PHRASE, accounts: [storedKey] }, 'x'), null, 2);
    const file = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect((await imported(file, 'x')).view.name).toBe('Old wallet');
    await expect(imported(file, 'y')).rejects.toThrow(refusal('wallet.password'));
  });

  it('refuses excessive costs and strange files before any password', async () => {
    const gcm = gcmFile({ mnemonic: PHRASE }, 'x');
    gcm.crypto.kdfparams.iterations = 2 ** 31;
    expect(() => readWalletFile(bytesOf(gcm))).toThrow(refusal('file.field', 'crypto.kdfparams.iterations'));
    const lite = JSON.parse(
      Buffer.from(await (await restoredWallet()).session.exportForSmappLite(PASSWORD, HRP)).toString(),
    );
    Object.assign(lite.crypto.kdfparams, { iterations: 1000, memorySize: 65_536 });
    expect(() => readWalletFile(bytesOf(lite))).toThrow(refusal('wallet.cost'));
    expect(() => readWalletFile(bytesOf({ meta: {}, crypto: { cipher: 'ROT13' } }))).toThrow(
      refusal('wallet.cipher'),
    );
    expect(() => readWalletFile(bytesOf({ main: {} }))).toThrow(refusal('wallet.format'));
    expect(() => readWalletFile(new Uint8Array(5 * 2 ** 20))).toThrow(refusal('file.size'));
  });

  it.skipIf(!hasVectors).each([
    ['gcm', '23463c31'],
    ['legacy', '9ca28741'],
  ])("opens Smapp's own %s file", async (kind, keyStart) => {
    const { view, skipped } = await imported(
      readFileSync(join(VECTORS, `spacemesh/smapp/my_wallet_${kind}.json`)),
      '1',
    );
    expect([skipped, view.keys[0].publicKey.slice(0, 8), view.keys[0].source]).toEqual([
      [],
      keyStart,
      'file',
    ]);
  });

  // 64 passes over 64 MiB.
  it.skipIf(!hasVectors)("decrypts smapp-lite's own vector", async () => {
    const { crypto, password, plaintext } = vector('spacemesh/smapp-lite/argon2.json');
    expect(await readCipher(Field.parse(bytesOf(crypto)))(password)).toEqual(bytesOf(plaintext));
  });
});

describe('export', () => {
  async function fullWallet() {
    const { session, publicKey } = await restoredWallet();
    const owner = await session.addAccount('Team 🚀', HRP, {
      template: 'vesting',
      required: 1,
      publicKeys: [publicKey, storedKey.publicKey],
    });
    await session.addAccount('Joint', HRP, {
      template: 'multisig',
      required: 2,
      publicKeys: [publicKey, storedKey.publicKey],
    });
    await session.addAccount('Vault', HRP, {
      template: 'vault',
      owner,
      total: 2n ** 63n + 1n,
      initialUnlock: 5n,
      startLayer: 1,
      endLayer: 9,
    });
    await session.saveContact('Bob', STRANGER, HRP);
    return { session, owner, publicKey, view: await session.view(HRP) };
  }

  it('comes back whole from both formats', async () => {
    const { session, view } = await fullWallet();
    expect(view.accounts.map(({ control }) => control)).toEqual(['alone', 'alone', 'with-others', 'alone']);
    expect((await imported(await session.exportFile(), PASSWORD)).view).toEqual(view);
    const lite = await session.exportForSmappLite(PASSWORD, HRP);
    const { accounts, keys, contacts } = view;
    expect((await imported(lite, PASSWORD)).view).toMatchObject({ accounts, keys, contacts });
    await expect(imported(lite, 'wrong')).rejects.toThrow(refusal('wallet.password'));
  });

  it("has smapp-lite's fields, MAC and pure ASCII plaintext", async () => {
    const { session, owner, publicKey } = await fullWallet();
    const { crypto } = JSON.parse(Buffer.from(await session.exportForSmappLite(PASSWORD, HRP)).toString());
    const hex = (text) => Buffer.from(text, 'hex');
    const key = argon2id(PASSWORD, hex(crypto.kdfparams.salt), { t: 1, m: 8, p: 1, dkLen: 32 });
    const plain = createDecipheriv('aes-256-ctr', key, hex(crypto.cipherParams.iv)).update(
      hex(crypto.cipherText),
    );
    expect(crypto).toMatchObject({
      kdf: 'ARGON2',
      cipher: 'AES-256-CTR',
      mac: createHmac('sha256', toHex(key)).update(plain).digest('hex'),
    });
    expect(plain.every((byte) => byte < 128)).toBe(true);
    const { mnemonic, keys, accounts } = JSON.parse(plain.toString());
    expect([mnemonic, keys[0].secretKey.slice(64)]).toEqual([PHRASE, publicKey]);
    expect(accounts[3]).toEqual({
      displayName: 'Vault',
      templateAddress: '4'.padStart(48, '0'),
      spawnArguments: {
        Owner: owner,
        TotalAmount: '9223372036854775809',
        InitialUnlockAmount: '5',
        VestingStart: 1,
        VestingEnd: 9,
      },
    });
  });
});
