import { MessageChannel } from 'node:worker_threads';
import { expose, wrap } from 'comlink';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasVectors, vector } from '../support/data.ts';
import {
  bytesOf,
  emptyWallet,
  HRP,
  OTHER_PHRASE,
  PASSWORD,
  PHRASE,
  refusal,
  restoredWallet,
  STRANGER,
} from './support.ts';

const warningsOf = async (session) => (await session.view(HRP)).warnings.map(({ code }) => code);
const storedJson = async (session) => JSON.parse(Buffer.from(await session.exportFile()).toString());

describe('the wallet file', () => {
  it('shows nothing of its content, and opens again only with the password', async () => {
    const { session, store, clock, publicKey } = await restoredWallet();
    const file = await storedJson(session);
    expect(JSON.stringify(file) + Buffer.from(file.cipherText, 'hex')).not.toMatch(
      new RegExp(`legal|Test|${publicKey}`),
    );
    const again = emptyWallet({ store, clock }).session;
    await expect(again.view(HRP)).rejects.toThrow(refusal('wallet.locked'));
    await expect(again.unlock('wrong')).rejects.toThrow(refusal('wallet.password'));
    await again.unlock(PASSWORD);
    expect(await again.view(HRP)).toEqual(await session.view(HRP));
  });

  it('is never overwritten by a new wallet', async () => {
    const { session } = await restoredWallet();
    await expect(session.create({ name: 'B', password: PASSWORD })).rejects.toThrow(refusal('wallet.exists'));
    await session.erase();
    expect(await session.status()).toEqual({ state: 'absent' });
    await expect(session.create({ name: 'B', password: 'short' })).rejects.toThrow(
      refusal('password.length'),
    );
  });

  it.each([
    ['emptied', () => '', 'json.empty'],
    ['newer', (file) => ({ ...file, version: 2 }), 'file.newer'],
    ['too costly', (file) => ({ ...file, scryptLogN: 30 }), 'file.field'],
  ])('says why it is unreadable when %s, and keeps it', async (_, damage, code) => {
    const { session, store } = await restoredWallet();
    const damaged = bytesOf(damage(await storedJson(session)));
    await store.write([['wallet/file', damaged]]);
    expect(await session.status()).toMatchObject({ state: 'unreadable', code });
    await expect(session.addAccount('B', HRP)).rejects.toThrow(refusal(code));
    expect(await session.exportFile()).toEqual(damaged);
  });

  it('notices a changed byte', async () => {
    const { session, store } = await restoredWallet();
    const file = await storedJson(session);
    file.cipherText = (file.cipherText[0] === '0' ? '1' : '0') + file.cipherText.slice(1);
    await store.write([['wallet/file', bytesOf(file)]]);
    await expect(session.unlock(PASSWORD)).rejects.toThrow(refusal('wallet.password'));
  });

  it('keeps the edits of two sessions, and locks one when the other changes the password', async () => {
    const { session, store } = await restoredWallet();
    const other = emptyWallet({ store }).session;
    await other.unlock(PASSWORD);
    await Promise.all([session.addAccount('A', HRP), session.addAccount('B', HRP)]);
    await other.addAccount('C', HRP);
    await expect(session.changePassword('wrong', 'another one')).rejects.toThrow(refusal('wallet.password'));
    await session.changePassword(PASSWORD, 'cafe\u0301 au lait');
    expect(await other.status()).toEqual({ state: 'locked' });
    await expect(other.unlock(PASSWORD)).rejects.toThrow(refusal('wallet.password'));
    await other.unlock('caf\u00e9 au lait');
    expect((await other.view(HRP)).accounts.map(({ name }) => name)).toEqual(['Main account', 'A', 'B', 'C']);
  });
});

describe('the lock', () => {
  it('closes after the idle time, which activity extends and reading does not', async () => {
    const onLock = vi.fn();
    const { session, clock } = await restoredWallet(PHRASE, { idleMs: 1000, onLock });
    await clock.runUntil(clock.now() + 900);
    session.touch();
    await clock.runUntil(clock.now() + 900);
    await session.view(HRP);
    await clock.runUntil(clock.now() + 100);
    expect(onLock).toHaveBeenCalledOnce();
    await expect(session.view(HRP)).rejects.toThrow(refusal('wallet.locked'));
  });

  it('closes after a sleep in which no timer ran', async () => {
    const clock = { nowMs: 0, now: () => clock.nowMs, schedule: () => () => {} };
    const { session } = await restoredWallet(PHRASE, { clock });
    clock.nowMs = 3_600_000;
    session.touch();
    expect(await session.status()).toEqual({ state: 'locked' });
  });

  it('stays closed when locked during an unlock', async () => {
    const { session } = await restoredWallet();
    const unlocking = session.unlock(PASSWORD);
    session.lock();
    await unlocking;
    expect(await session.status()).toEqual({ state: 'locked' });
  });

  it('works through Comlink, which can reach no field', async () => {
    const { session, address } = await restoredWallet();
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port1.close());
    expose(session, port1);
    const view = await wrap(port2).view(HRP);
    expect(view.accounts[0].address).toBe(address);
    expect(JSON.stringify(view)).not.toMatch(/legal|seed/);
    expect(Reflect.ownKeys(session)).toEqual([]);
  });
});

describe('backup', () => {
  it('is asked for until the quiz is passed', async () => {
    const { session } = emptyWallet();
    await session.create({ name: 'New', password: PASSWORD });
    expect(await warningsOf(session)).toEqual(['backup.unchecked']);
    await expect(session.revealPhrase('wrong')).rejects.toThrow(refusal('wallet.password'));
    const words = await session.revealPhrase(PASSWORD);
    const positions = await session.startBackupQuiz();
    expect([words.length, new Set(positions).size]).toEqual([24, 4]);
    const answers = positions.map((position) => ` ${words[position - 1].toUpperCase()}`);
    await expect(session.answerBackupQuiz(answers.with(2, 'x'), PASSWORD)).rejects.toThrow(
      refusal('backup.word', `word ${positions[2]} `),
    );
    await expect(session.checkWholePhrase(OTHER_PHRASE)).rejects.toThrow(refusal('backup.phrase'));
    expect(await warningsOf(session)).toEqual(['backup.unchecked']);
    await session.answerBackupQuiz(answers, PASSWORD);
    expect(await warningsOf(session)).toEqual([]);
  });
});

describe('accounts and contacts', () => {
  it('brings a removed account back, and gives a watched address its key', async () => {
    const { session } = await restoredWallet();
    const second = await session.addAccount('Second', HRP);
    await session.removeAccount(second, HRP);
    await session.watch('Watched', second, HRP);
    expect((await session.view(HRP)).accounts[1].control).toBe('watch-only');
    expect(await session.addAccount('Again', HRP)).toBe(second);
    await session.renameAccount('Savings', second, HRP);
    const { accounts, keys } = await session.view(HRP);
    expect(accounts.slice(1)).toMatchObject([{ name: 'Savings', control: 'alone' }]);
    expect(keys.map(({ path }) => path)).toEqual(["m/44'/540'/0'/0'/0'", "m/44'/540'/0'/0'/1'"]);
    await expect(session.watch('Twice', second, HRP)).rejects.toThrow(
      refusal('account.duplicate', 'Savings'),
    );
  });

  it('refuses accounts that could never be spawned, or that count a key twice', async () => {
    const { session, publicKey } = await restoredWallet();
    const add = (spec) => expect(session.addAccount('X', HRP, spec)).rejects;
    const vault = {
      template: 'vault',
      owner: STRANGER,
      total: 1n,
      initialUnlock: 0n,
      startLayer: 5,
      endLayer: 4,
    };
    await add({ template: 'multisig', required: 2, publicKeys: [publicKey] }).toThrow(
      refusal('tx.multisig-required'),
    );
    await add({
      template: 'multisig',
      required: 2,
      publicKeys: [publicKey, publicKey.toUpperCase()],
    }).toThrow(refusal('account.repeated-key'));
    await add(vault).toThrow(refusal('tx.vault-period'));
    await add({ ...vault, endLayer: 5.5 }).toThrow(refusal('account.range'));
  });

  it('saves, renames and removes contacts, and keeps their names apart', async () => {
    const { session, address } = await restoredWallet();
    await session.saveContact('Bo', STRANGER, HRP);
    await session.saveContact(' Bob ', STRANGER.toUpperCase(), HRP);
    await expect(session.saveContact('bob', address, HRP)).rejects.toThrow(refusal('contact.name'));
    expect((await session.view(HRP)).contacts).toEqual([{ name: 'Bob', address: STRANGER }]);
    await session.removeContact(STRANGER, HRP);
    expect((await session.view(HRP)).contacts).toEqual([]);
  });

  it.skipIf(!hasVectors)("gives the Ledger app's addresses for multisig and vesting accounts", async () => {
    const cases = vector('real/zondax-addresses.json');
    for (const template of ['multisig', 'vesting']) {
      const { session } = await restoredWallet();
      const { address, ...rest } = cases[template].findLast(({ address }) => address.startsWith('sm1'));
      expect(await session.addAccount('X', 'sm', { template, ...rest })).toBe(address);
    }
  });
});
