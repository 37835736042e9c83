import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  bitLength,
  FIXED_ONE,
  fixedAbs,
  fixedDiv,
  fixedMul,
  fixedRatio,
  toFixed,
} from '../../../src/protocol/consensus/fixed-point.ts';

const magnitude = (bits) => fc.bigInt(1n, 2n ** BigInt(bits) - 1n);

describe('fixed point', () => {
  it('rounds products and quotients toward zero, whatever the signs', () => {
    const third = FIXED_ONE / 3n;
    expect(fixedRatio(1, 3)).toBe(third);
    expect(fixedDiv(-FIXED_ONE, toFixed(3))).toBe(-third);
    expect(fixedDiv(FIXED_ONE, toFixed(-3))).toBe(-third);
    expect(fixedDiv(-FIXED_ONE, toFixed(-3))).toBe(third);
    expect(fixedMul(3n, FIXED_ONE / 2n)).toBe(1n);
    expect(fixedMul(-3n, FIXED_ONE / 2n)).toBe(-1n);
  });

  it('falls one step short, as Go does, when a divisor of 256 or more divides exactly', () => {
    expect(fixedRatio(510, 255)).toBe(toFixed(2));
    expect(fixedRatio(512, 256)).toBe(toFixed(2) - 1n);
    expect(fixedRatio(0, 256)).toBe(0n);
  });

  it('divides any two weights to within two steps', () => {
    fc.assert(
      fc.property(magnitude(64), magnitude(64), (a, b) => {
        expect(fixedAbs(fixedRatio(a, b) - toFixed(a) / b)).toBeLessThanOrEqual(2n);
      }),
    );
  });

  it('counts bits', () => {
    expect(bitLength(0n)).toBe(0);
    fc.assert(fc.property(magnitude(130), (value) => bitLength(value) === value.toString(2).length));
  });
});
