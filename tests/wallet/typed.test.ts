import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { firstAddressOf } from '../../src/wallet/index.ts';
import { checkAddress, formatSmh, parseAmount } from '../../src/wallet/input.ts';
import { parsePhrase } from '../../src/wallet/typed/phrase.ts';
import { hasVectors, vector } from '../support/data.ts';
import { HRP, PHRASE, refusal, SMH, STRANGER } from './support.ts';

describe('amounts', () => {
  it.each([
    ['0.001', SMH / 1000n],
    ['0,001', SMH / 1000n],
    [',5', SMH / 2n],
    ['5.', 5n * SMH],
    ['1,5 smh', 1_500_000_000n],
    ['SMH\u00a02', 2n * SMH],
    ['+２．５', 2_500_000_000n],
    ['1.234', 1_234_000_000n],
    ['1,234.5', 1_234_500_000_000n],
    ['1.234,5', 1_234_500_000_000n],
    ['1\u202f234,567', 1_234_567_000_000n],
    ['1’000', 1000n * SMH],
    ['1.000.000', 10n ** 6n * SMH],
    ['12,34,567', 1_234_567n * SMH],
    ['1,000 smidge', 1000n],
    ['7smidges', 7n],
    ['0.000 000 001', 1n],
    ['4.9999999990', 4_999_999_999n],
    ['1234,567', 1_234_567_000_000n],
  ])('reads %s', (text, smidge) => expect(parseAmount(text)).toBe(smidge));

  it.each([
    ['1,000', 'ambiguous', '1000 or 1'],
    ['10.500', 'ambiguous', '10500 or 10.5'],
    ['1,234', 'ambiguous', '1.234'],
    ['1 5', 'grouping'],
    ['1,23,4', 'grouping'],
    ['0,001.5', 'grouping'],
    ['1.2.3', 'grouping'],
    ['1.5 0', 'grouping'],
    ['0.0000000001', 'precision'],
    ['1,5 smidge', 'precision'],
    ['-1', 'negative'],
    ['1e3', 'syntax'],
    ['10²', 'syntax'],
    ['5 EUR', 'syntax'],
    ['.', 'syntax'],
    [' ', 'empty'],
    ['18446744073.709551616', 'range'],
    ['1'.repeat(101), 'length'],
  ])('refuses %s as %s', (text, rule, message) =>
    expect(() => parseAmount(text)).toThrow(refusal(`amount.${rule}`, message)),
  );

  it('reads back whatever the wallet prints', () => {
    const round = fc.bigInt(0n, 999_999n).map((thousandths) => thousandths * 1_000_000n);
    fc.assert(
      fc.property(
        fc.oneof(round, fc.bigInt(0n, 2n ** 64n - 1n)),
        (sum) => parseAmount(formatSmh(sum)) === sum,
      ),
    );
  });

  it.each(['en', 'nl', 'de-CH', 'fr', 'en-IN'])('reads a sum as the locale %s writes it', (locale) => {
    expect(parseAmount(new Intl.NumberFormat(locale).format(1234567.25))).toBe(1_234_567_250_000_000n);
  });
});

describe('addresses', () => {
  it.each([
    STRANGER.toUpperCase(),
    STRANGER.replace(/.{4}/g, '$&\u00a0'),
    `\ufeff"${STRANGER}".\r\n`,
    STRANGER.replace('q', 'q\u200b\n'),
  ])('reads %j', (text) => expect(checkAddress(text, HRP)).toBe(STRANGER));

  it('tells a typo from another network and from the old hex form', () => {
    expect(() => checkAddress(STRANGER.replace('q', 'p'), HRP)).toThrow(refusal('address.checksum', 'typo'));
    expect(() => checkAddress(STRANGER, 'sm')).toThrow(refusal('address.network', 'another network'));
    expect(() => checkAddress(`0x${'ab'.repeat(20)}`, HRP)).toThrow(refusal('address.hex'));
    expect(() => checkAddress('', HRP)).toThrow(refusal('address.empty'));
  });
});

describe('recovery phrases', () => {
  const words = PHRASE.split(' ');
  const numbered = words.map((word, index) => `${index + 1}. ${word}`);

  it.each([
    ['capitals', PHRASE.toUpperCase()],
    ['commas and no-break spaces', words.join(',\u00a0')],
    ['numbered lines', `\ufeffSeed phrase:\r\n${numbered.join('\r\n')}\r\n`],
    ['numbers against the words', words.map((word, index) => `${index + 1}${word}`).join(' ')],
    [
      'two columns',
      numbered
        .slice(0, 6)
        .map((left, row) => `${left}\t${numbered[row + 6]}`)
        .join('\n'),
    ],
    ['four letters of each word', words.map((word) => word.slice(0, 4)).join('-')],
    ['a coloured terminal log', `\x1b[1;32m${PHRASE}\x1b[0m`],
    ['a JSON list', JSON.stringify(words)],
    ['a soft hyphen', PHRASE.replace('sausage', 'sau\u00adsage')],
  ])('reads %s', (_, text) => expect(parsePhrase(text)).toBe(PHRASE));

  it.each([
    [
      PHRASE.replace('sausage', 'suasage'),
      'word',
      'word 6, "suasage", is not on the English word list; did you mean "sausage"',
    ],
    [PHRASE.replace('wave', 'waves'), 'word', '"wave"'],
    [PHRASE.replace('legal', 'lega1'), 'word', 'word 1, "lega1"'],
    [PHRASE.replace('yellow', 'yel'), 'word', '"yellow"'],
    [PHRASE.replace('legal winner', 'winner legal'), 'checksum', 'checksum'],
    [words.slice(1).join(' '), 'count', 'this has 11'],
    [numbered.join(' ').replace('4.', '9.'), 'numbering', 'number 4'],
    ['\n', 'empty', 'empty'],
    ['a'.repeat(5000), 'length', 'too long'],
  ])('refuses case %#', (text, rule, message) =>
    expect(() => parsePhrase(text)).toThrow(refusal(`phrase.${rule}`, message)),
  );

  it.skipIf(!hasVectors)('gives the addresses of smcli and Ledger, whatever the white space', () => {
    const { vectors, whitespaceVariantsSmcliRejects } = vector('real/test-mnemonics.json');
    expect(firstAddressOf(vectors[1].mnemonic, 'sm')).toBe(vectors[1].addresses[0]);
    expect(firstAddressOf(vectors[0].mnemonic, 'stest')).toBe(vectors[0].addresses[1]);
    for (const text of whitespaceVariantsSmcliRejects)
      expect(firstAddressOf(text, 'sm')).toBe(vectors[0].addresses[0]);
  });
});
