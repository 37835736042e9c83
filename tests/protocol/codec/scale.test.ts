import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromHex, MAX_U64, toHex } from '../../../src/protocol/codec/bytes.ts';
import {
  bool,
  byteString,
  decode,
  encode,
  fixedBytes,
  hexId,
  list,
  option,
  rawByte,
  struct,
  text,
  u16,
  u32,
  u64,
  u8,
} from '../../../src/protocol/codec/scale.ts';
import { hasVectors, readText, VECTORS } from '../../support/data.ts';

const INTEGERS = { U8: u8, U16: u16, U32: u32, U64: u64 };
const refusal = (words = '') =>
  expect.objectContaining({
    name: 'InvalidError',
    code: 'encoding',
    message: expect.stringContaining(words),
  });

describe('compact integers', () => {
  it.each([
    [0n, '00'],
    [63n, 'fc'],
    [64n, '0101'],
    [2n ** 14n - 1n, 'fdff'],
    [2n ** 14n, '02000100'],
    [2n ** 30n - 1n, 'feffffff'],
    [2n ** 30n, '0300000040'],
    [2n ** 32n - 1n, '03ffffffff'],
    [2n ** 32n, '070000000001'],
    [MAX_U64, '13ffffffffffffffff'],
  ])('writes and reads %s as %s', (value, hex) => {
    expect(toHex(encode(u64, value))).toBe(hex);
    expect(decode(u64, fromHex(hex))).toBe(value);
  });

  it.each([
    ['U64', 'fd00', 'padded'],
    ['U64', 'feff0000', 'padded'],
    ['U64', '03ffffff3f', 'padded'],
    ['U64', '07ffffff3f00', 'padded'],
    ['U8', '0104', 'wider than 8'],
    ['U16', '02000400', 'wider than 16'],
    ['U32', '070000004000', 'wider than 32'],
    ['U64', '17000000400000000000', 'wider than 64'],
    ['U32', '0200', 'ends early'],
    ['U32', '', 'ends early'],
    ['U32', '0000', 'trailing'],
  ])('refuses as %s the bytes "%s": %s', (type, hex, words) => {
    expect(() => decode(INTEGERS[type], fromHex(hex))).toThrow(refusal(words));
  });

  it('will not write a value that does not fit', () => {
    for (const [codec, value] of [
      [u8, 256],
      [u32, 2 ** 32],
      [u32, -1],
      [u32, 0.5],
      [u64, MAX_U64 + 1n],
    ]) {
      expect(() => encode(codec, value)).toThrow('broken invariant');
    }
  });

  it.skipIf(!hasVectors).each(Object.entries(INTEGERS))(
    "matches go-scale's golden file for %s",
    (type, codec) => {
      const objects = readText(join(VECTORS, `spacemesh/go-scale/${type}.json`));
      for (const { Object: object, Hex: hex } of JSON.parse(`[${objects.replace(/}\s*{/g, '},{')}]`)) {
        if (!object) {
          expect(() => decode(codec, fromHex(hex))).toThrow(refusal());
          continue;
        }
        const value = decode(codec, fromHex(hex));
        expect([Number(value), toHex(encode(codec, value))]).toEqual([object.Value, hex]);
      }
    },
  );
});

describe('what Go reads although it would never write it', () => {
  it('takes any flag but 1 as false or absent', () => {
    expect(['00', '01', '02', 'ff'].map((hex) => decode(bool, fromHex(hex)))).toEqual([
      false,
      true,
      false,
      false,
    ]);
    expect(decode(option(u32), fromHex('02'))).toBeNull();
  });

  it('takes high zero bytes in a big u64', () => {
    expect(decode(u64, fromHex('130000004000000000'))).toBe(2n ** 30n);
  });
});

describe('composite codecs', () => {
  const codec = struct({
    tag: rawByte,
    id: hexId(4),
    amount: option(u64),
    name: text(40),
    items: list(struct({ small: u16, pair: fixedBytes(2), data: byteString(70) }), 3),
  });
  const bytes = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength });
  const record = (fields) => fc.record(fields, { noNullPrototype: true });
  const value = record({
    tag: fc.nat(255),
    id: bytes(4).map(toHex),
    amount: fc.option(
      fc.tuple(fc.bigInt(0n, MAX_U64), fc.bigInt(0n, 64n)).map(([bits, shift]) => bits >> shift),
    ),
    name: fc.string({ unit: 'binary', maxLength: 10 }),
    items: fc.array(record({ small: fc.nat(65535), pair: bytes(2), data: bytes(0, 70) }), { maxLength: 3 }),
  });

  it('reads back what it wrote, and refuses it when cut short', () => {
    fc.assert(
      fc.property(value, fc.nat(), (value, cut) => {
        const written = encode(codec, value);
        expect(decode(codec, written)).toEqual(value);
        expect(() => decode(codec, written.subarray(0, cut % written.length))).toThrow(refusal('ends early'));
      }),
    );
  });

  it('meets damage with a typed refusal or with a value', () => {
    fc.assert(
      fc.property(value, fc.nat(), fc.nat(255), (value, at, byte) => {
        const damaged = encode(codec, value);
        damaged[at % damaged.length] = byte;
        try {
          expect(Object.keys(decode(codec, damaged))).toEqual(Object.keys(value));
        } catch (error) {
          expect(error).toEqual(refusal());
        }
      }),
      { numRuns: 500 },
    );
  });

  it('holds lists to their limit in both directions', () => {
    expect(decode(list(u8, 2), fromHex('080408'))).toEqual([1, 2]);
    expect(() => decode(list(u8, 2), fromHex('0c04080c'))).toThrow(refusal('limit is 2'));
    expect(() => encode(list(u8, 2), [1, 2, 3])).toThrow(refusal('limit is 2'));
    expect(() => encode(text(3), 'éé')).toThrow(refusal('limit is 3'));
  });

  it('refuses a false count before reading any element', () => {
    expect(() => decode(list(u8, 2 ** 30), fromHex('feffffff00'))).toThrow(refusal('ends early at byte 4'));
  });
});
