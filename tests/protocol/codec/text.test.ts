import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  decodeText,
  MAX_JSON_CHARS,
  parseJson,
  quote,
  stringifyJson,
} from '../../../src/protocol/codec/text.ts';

const refusal = (code, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

describe('decodeText', () => {
  const text = '{"a": "é😀"}';
  it.each(['', '\ufeff'])('reads UTF-8 and both UTF-16s with the mark %j', (mark) => {
    const littleEndian = Buffer.from(mark + text, 'utf16le');
    for (const bytes of [Buffer.from(mark + text), littleEndian, Buffer.from(littleEndian).swap16()]) {
      expect(decodeText(bytes)).toBe(text);
    }
  });

  it('refuses a legacy code page by its place, and UTF-32 by name', () => {
    expect(() => decodeText(Buffer.from('{\r\n"café"', 'latin1'))).toThrow(
      refusal('text.encoding', /line 2, column 5/),
    );
    for (const hex of ['fffe00007b000000', '0000feff0000007b', '7b000000']) {
      expect(() => decodeText(Buffer.from(hex, 'hex'))).toThrow(refusal('text.encoding', /UTF-32/));
    }
  });
});

describe('parseJson', () => {
  it('keeps every 64-bit integer, through a clone and a rewrite', () => {
    fc.assert(
      fc.property(fc.bigInt(0n, 2n ** 64n - 1n), (value) => {
        expect(stringifyJson(structuredClone(parseJson(`{"n":${value}}`)))).toBe(`{"n":${value}}`);
      }),
    );
  });

  it('names every proper prefix of a document as cut', () => {
    const text = '{"a": [1.5e3, -2, true, false, null], "b\\u00e9\\n": {"c": "]"}}';
    for (let end = 1; end < text.length; end++)
      expect(() => parseJson(text.slice(0, end))).toThrow(refusal('json.cut'));
  });

  it.each([
    ['json.empty', ' \n', /empty/],
    ['json.duplicate-key', '{"a": 1,\n "a": 2}', /"a".*line 2, column 2/],
    ['json.depth', '['.repeat(100_000), /32 levels/],
    ['json.number', '[1e999]', /1e999/],
    ['json.number', '1'.repeat(101), /too long/],
    ['json.size', ' '.repeat(MAX_JSON_CHARS + 1), /4 MiB/],
    ['json.syntax', '{"a": 1,}', /comma/],
    ['json.syntax', '{\n// note\n}', /line 2, column 1: JSON has no comments/],
    ['json.syntax', '{“a”: 1}', /straight double quotes/],
    ['json.syntax', '{} \x1b', /^[ -~]+$/],
  ])('refuses with %s (case %#)', (code, text, message) => {
    expect(() => parseJson(text)).toThrow(refusal(code, message));
  });

  it('takes brackets in strings as text, and __proto__ as a key', () => {
    expect(parseJson(`"\\"${'['.repeat(99)}"`)).toHaveLength(100);
    expect(Object.keys(parseJson('{"__proto__": {"a": 1}}'))).toEqual(['__proto__']);
  });
});

it('quotes outside text short and inert', () => {
  expect(quote('a\x1b\u202e\x9b')).toBe('"a\\u001b\\u{202e}\\u{9b}"');
  expect(quote('x'.repeat(1000))).toHaveLength(83);
});
