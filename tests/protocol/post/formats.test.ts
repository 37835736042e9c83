import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { utf8 } from '../../../src/protocol/codec/bytes.ts';
import { dataFileNumber, PostLayout } from '../../../src/protocol/post/layout.ts';
import { formatMetadata, parseMetadata } from '../../../src/protocol/post/metadata.ts';
import { packIndices, unpackIndices } from '../../../src/protocol/post/wire.ts';

const METADATA = {
  nodeId: '11'.repeat(32),
  commitmentAtx: 'fb'.repeat(32),
  labelsPerUnit: 2 ** 32,
  numUnits: 4,
  maxFileSize: 2 ** 32,
  nonce: 2n ** 60n + 1n,
  nonceValue: '0a'.repeat(16),
  lastPosition: null,
};
const TEXT = new TextDecoder().decode(formatMetadata(METADATA));
const withField = (changes) => utf8(JSON.stringify({ ...JSON.parse(TEXT), Nonce: 1, ...changes }));
const refused = (code, rest = {}) => expect.objectContaining({ code, ...rest });

describe('packed indices', () => {
  it('round-trip at any width', () => {
    const cases = fc
      .bigInt(1n, 2n ** 64n - 1n)
      .chain((count) => fc.tuple(fc.constant(count), fc.array(fc.bigInt(0n, count - 1n))));
    fc.assert(
      fc.property(cases, ([count, indices]) => {
        expect(unpackIndices(packIndices(indices, count), indices.length, count)).toEqual(indices);
      }),
    );
  });

  it('spend a spare bit on a power of two', () => {
    expect(packIndices(Array(37).fill(0n), 2n ** 34n)).toHaveLength(162);
  });
});

describe('metadata', () => {
  it.each([
    ['as written', utf8(TEXT)],
    ['with a byte-order mark and CRLF', utf8(`\ufeff${TEXT.replaceAll('\n', '\r\n')}\r\n`)],
    ['in UTF-16', new Uint8Array(Buffer.from(`\ufeff${TEXT}`, 'utf16le'))],
    ['with keys in lower case', utf8(TEXT.replace(/"\w+":/g, (key) => key.toLowerCase()))],
    ['with hex in upper case', utf8(TEXT.replaceAll('0a', '0A'))],
    ['with quoted numbers', utf8(TEXT.replace(/: (\d+)/g, ': " $1"'))],
  ])('reads %s', (_, bytes) => {
    expect(parseMetadata(bytes)).toEqual(METADATA);
  });

  it('tells a nonce of zero from none', () => {
    expect([0, null, undefined].map((Nonce) => parseMetadata(withField({ Nonce })).nonce)).toEqual([
      0n,
      null,
      null,
    ]);
    expect(parseMetadata(formatMetadata({ ...METADATA, nonce: 0n })).nonce).toBe(0n);
  });

  it.each([
    ['NodeId', undefined, 'is missing'],
    ['NodeId', '11'.repeat(32), JSON.parse(TEXT).NodeId],
    ['CommitmentAtxId', 'AAAA', '32 bytes in base64'],
    ['NumUnits', 0, 'from 1'],
    ['NumUnits', 1.5, 'whole number'],
    ['MaxFileSize', 1023, 'from 1024'],
    ['Nonce', -1, 'whole number'],
    ['Nonce', [1], 'whole number'],
    ['NonceValue', '0a', '16 bytes in hex'],
    ['Version', 2, 'newer'],
    ['BitsPerLabel', 8, '128'],
  ])('names %s when it is %j', (field, value, words) => {
    const details = { details: { field }, message: expect.stringContaining(words) };
    expect(() => parseMetadata(withField({ [field]: value }))).toThrow(refused('post.metadata', details));
  });

  it.each([
    ['', 'empty'],
    ['[]', 'one JSON object'],
    [TEXT.slice(0, 150), 'cut short'],
    [TEXT.replace('"MaxFileSize": ', '"MaxFileSize": :'), 'line 6'],
    [TEXT.replace('{', '{"nonce": 5,'), 'more than once'],
    [TEXT.padEnd(65_537), 'over 65536 bytes'],
  ])('explains a file that is no metadata (%#)', (text, words) => {
    expect(() => parseMetadata(utf8(text))).toThrow(
      refused('post.metadata', { message: expect.stringContaining(words) }),
    );
  });
});

describe('layout', () => {
  it("counts mainnet's files, and places a label past 2^32", () => {
    const layout = new PostLayout(METADATA);
    expect(layout.numFiles).toBe(64);
    expect(layout.placeOf(2 ** 33 + 5)).toEqual({ file: 'postdata_32.bin', offset: 80 });
  });

  it('rounds a file down to whole labels, as postcli does', () => {
    const layout = new PostLayout({ numUnits: 1, labelsPerUnit: 130, maxFileSize: 1039 });
    expect([0, 1, 2, 3].map((file) => layout.labelsIn(file))).toEqual([64, 64, 2, 0]);
  });

  it('knows data files by their exact names', () => {
    const names = [
      'postdata_10.bin',
      '._postdata_1.bin',
      'postdata_01.bin',
      'postdata_1.bin.bak',
      'postdata_1 (1).bin',
    ];
    expect(names.map(dataFileNumber)).toEqual([10, null, null, null, null]);
  });

  it.each([{ numUnits: 0 }, { labelsPerUnit: 0.5 }, { maxFileSize: 1023 }, { numUnits: 2 ** 21 }])(
    'refuses %j',
    (size) => {
      expect(() => new PostLayout({ ...METADATA, ...size })).toThrow(refused('post.size'));
    },
  );

  it.each([{ fromFile: 64 }, { toFile: 64 }, { fromFile: 2, toFile: 1 }, { fromFile: -1 }])(
    'refuses the range %j',
    (range) => {
      expect(() => new PostLayout(METADATA).resolve(range)).toThrow(refused('post.file-range'));
    },
  );
});
