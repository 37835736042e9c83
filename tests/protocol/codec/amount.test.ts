import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatSmh } from '../../../src/protocol/codec/amount.ts';

it.each([
  [0n, '0'],
  [1n, '0.000000001'],
  [4_999_999_999n, '4.999999999'],
  [10_000_000_000n, '10'],
  [-500_000_000n, '-0.5'],
  [2n ** 64n - 1n, '18446744073.709551615'],
])('shows %s smidge as %s', (smidge, text) => {
  expect(formatSmh(smidge)).toBe(text);
});

it('loses no smidge', () => {
  fc.assert(
    fc.property(fc.bigInt(0n, 2n ** 64n), (smidge) => {
      const [whole, fraction = ''] = formatSmh(smidge).split('.');
      expect(BigInt(whole + fraction.padEnd(9, '0'))).toBe(smidge);
    }),
  );
});
