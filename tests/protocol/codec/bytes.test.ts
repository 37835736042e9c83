import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  compareBytes,
  equalBytes,
  MAX_U64,
  readUintBE,
  readUintLE,
  toHex,
  uintBE,
  uintLE,
  wrapU64,
} from '../../../src/protocol/codec/bytes.ts';

it('writes hex and orders bytes as Node does', () => {
  const similar = fc.uint8Array({ max: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.uint8Array(), similar, similar, (bytes, a, b) => {
      expect(toHex(bytes)).toBe(Buffer.from(bytes).toString('hex'));
      expect(Math.sign(compareBytes(a, b))).toBe(Buffer.compare(a, b));
      expect(equalBytes(a, b)).toBe(Buffer.compare(a, b) === 0);
    }),
  );
});

it('reads and writes integers in both byte orders', () => {
  fc.assert(
    fc.property(fc.bigInt(0n, MAX_U64), (value) => {
      const [little, big] = [uintLE(value, 8), uintBE(value, 8)];
      expect([Buffer.from(little).readBigUInt64LE(), Buffer.from(big).readBigUInt64BE()]).toEqual([
        value,
        value,
      ]);
      expect([readUintLE(little), readUintBE(big)]).toEqual([value, value]);
    }),
  );
});

it('keeps the low bits of what does not fit', () => {
  expect(toHex(uintBE(0x123456, 2))).toBe('3456');
  expect([wrapU64(MAX_U64 + 2n), wrapU64(-1n)]).toEqual([1n, MAX_U64]);
});
