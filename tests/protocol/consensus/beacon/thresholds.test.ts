// The expected values are what go-spacemesh's atxThreshold and votingThreshold return.
import { expect, it } from 'vitest';
import { decidingMargin, proposalThreshold } from '../../../../src/protocol/consensus/beacon/thresholds.ts';

const DEFAULTS = { kappa: 40, q: { num: 1n, denom: 3n } };

it.each([
  [0, ''],
  [1, 'fffffffffffffff'],
  [5, 'fff'],
  [60, '8'],
  [61, '7e89880cb01bdc2a'],
  [1000, '0a6daaab45914482'],
  [5_000_000, '00008b8c62952208'],
])("has Go's proposal threshold for %i ATXs", (count, leadingDigits) => {
  expect(proposalThreshold(DEFAULTS, count)).toBe(BigInt(`0x${leadingDigits.padEnd(160, '0')}`));
});

it('passes every proof once the chance of failing rounds to nothing', () => {
  expect(proposalThreshold({ ...DEFAULTS, kappa: 1_000_000 }, 1)).toBe(2n ** 640n);
});

it.each([
  [1n, 4n, 0n, 0n],
  [1n, 4n, 3n, 0n],
  [1n, 3n, 3n, 1n],
  [7n, 10n, 100n, 70n],
  [7n, 10n, 2n ** 62n + 2n, 0x2ccccccccccccccen],
  [7n, 10n, 2n ** 64n - 1n, 0xb333333333333332n],
  [1n, 3n, 2n ** 64n - 2n, 0x5555555555555555n],
])("rounds %s/%s of %s as Go's floats do", (num, denom, weight, margin) => {
  expect(decidingMargin({ num, denom }, weight)).toBe(margin);
});
