import { describe, expect, it } from 'vitest';
import { formatAddress } from '../../src/protocol/codec/address.ts';
import { parseRoute, WALLET_PAGES, walletHref } from '../../src/ui/routes.ts';
import { acrossAt, linePath } from '../../src/ui/wallet/account/chart-path.ts';
import { EMPTY_FIELDS, specOf } from '../../src/ui/wallet/manage/account-form.ts';
import { demandSame, reading, readGenesisId, readPayee, readWhole } from '../../src/ui/wallet/typed.ts';

const [ann, bob] = ['aa', 'bb'].map((byte) => formatAddress(`00000000${byte.repeat(20)}`, 'stest'));
const refusal = (code) => expect.objectContaining({ code });

describe("the wallet's routes", () => {
  it('reads every page that it writes, and no other', () => {
    for (const page of WALLET_PAGES) expect(parseRoute(walletHref(page))).toEqual({ screen: 'wallet', page });
    for (const hash of ['#/wallet/x', '#/wallet/send/x']) expect(parseRoute(hash).screen).toBe('unknown');
  });
});

describe('a payee', () => {
  const payee = (text, ...known) =>
    readPayee(
      text,
      known.map(([name, address]) => ({ name, address })),
      'stest',
    );

  it('is an address, or a name however it is typed', () => {
    expect(payee(` ${bob.toUpperCase()}\n`)).toBe(bob);
    expect(payee('ZOE\u0308\u00a0 ann ', ['Zoë Ann', ann], ['Bob', bob])).toBe(ann);
  });

  it('is never a contact that is named like the address', () => {
    for (const text of [bob, `"${bob}"`, bob.replace('1', ' 1')]) expect(payee(text, [text, ann])).toBe(bob);
  });

  it('is refused if the name has two addresses', () => {
    expect(payee('a', ['A', ann], ['a', ann])).toBe(ann);
    expect(() => payee('a', ['A', ann], ['a', bob])).toThrow(refusal('payee.ambiguous'));
  });

  it('is refused if it is of another network', () => {
    const other = formatAddress(`00000000${'aa'.repeat(20)}`, 'sm');
    expect(reading(() => payee(other)).fault).toContain('stest');
  });
});

describe('other fields', () => {
  it.each(['', '1.5', '1,000', '-1', '1e3', '0x10'])('take no %j for a whole number', (text) =>
    expect(() => readWhole(text, 'it')).toThrow(refusal('field.whole')),
  );

  it('read a genesis id in any case, and refuse a 32-byte hash', () => {
    expect(readGenesisId(` 0X${'AB '.repeat(20)}`)).toBe('ab'.repeat(20));
    expect(() => readGenesisId('ab'.repeat(32))).toThrow(refusal('field.genesis-id'));
  });

  it('refuse a password that is repeated differently', () => {
    expect(() => demandSame('password', 'password ')).toThrow(refusal('password.repeat'));
  });

  it('keep the order of keys, whatever parts them', () => {
    expect(specOf('multisig', { ...EMPTY_FIELDS, required: ' 2', keys: '\nbb,\r\n aa; cc\n' })).toEqual({
      template: 'multisig',
      required: 2,
      publicKeys: ['bb', 'aa', 'cc'],
    });
  });
});

describe('a chart', () => {
  const points = [
    [10, 50n],
    [15, 200n],
    [30, 0n],
  ];

  it('holds a balance until the layer that changes it', () => {
    expect(linePath(points, true)).toBe('M0 75H25V0H100V100');
    expect(linePath(points, false)).toBe('M0 75L25 0L100 100');
  });

  it('draws a lone zero, and keeps a mark inside', () => {
    expect(linePath([[3, 0n]], true)).toBe('M0 100');
    expect([0, 20, 99].map((layer) => acrossAt(points, layer))).toEqual([0, 50, 100]);
  });
});
