import { createReadStream, statSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openArchive, writeArchive } from '../../../src/node/archive/index.ts';
import { loadChain } from '../../support/chains.ts';
import { readText, STEADY } from '../../support/data.ts';

const STEADY_FILE = join(STEADY, 'chain.jsonl.gz');
const CONFIG = {
  preset: 'fastnet',
  genesis: { 'genesis-time': '2024-01-01T00:00:00Z', 'genesis-extra-data': 'é😀' },
};
const headerLine = (fields) =>
  JSON.stringify({
    format: 'meshlight-archive',
    version: 1,
    config: CONFIG,
    beacons: { 2: 'a1b2c3d4' },
    ...fields,
  });
const HEADER = headerLine();
const ATX = '{"type":"atx","data":"+/8="}';
const CLEAN = `${HEADER}\n${ATX}\n{"type":"tx","data":"AQID"}\n`;

/** Hands the file out through one reused buffer, as some sources do. */
async function* inPieces(content, size = 1 << 16) {
  const [bytes, shared] = [Buffer.from(content), Buffer.alloc(size)];
  for (let at = 0; at < bytes.length; at += size)
    yield shared.subarray(0, bytes.copy(shared, 0, at, at + size));
}

async function* endless(start, repeated) {
  for (yield Buffer.from(start); ;) yield repeated;
}

async function read(source) {
  const { header, objects } = await openArchive(source);
  const all = [];
  for await (const { line, type, data } of objects) all.push([line, type, Buffer.from(data).toString('hex')]);
  return { header, all };
}

const refusal = (code, line, message = '') => ({
  code: `archive.${code}`,
  details: { line },
  message: expect.stringMatching(new RegExp(`^line ${line}: .*${message}`)),
});

describe('reading', () => {
  it("reads Go's recording, and writes it back byte for byte", async () => {
    const { header, objects } = loadChain();
    const archive = await openArchive(createReadStream(STEADY_FILE));
    expect(archive.header).toEqual(header);
    const written = await buffer(writeArchive(archive.header, archive.objects, { gzip: true }));
    expect(gunzipSync(written).toString() === readText(STEADY_FILE)).toBe(true);
    expect(archive.bytesRead()).toBe(statSync(STEADY_FILE).size);
    expect((await read(inPieces(written))).all.at(-1)[0]).toBe(objects.at(-1).line);
  });

  const utf16 = (text) => Buffer.from(text, 'utf16le');
  it.each([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no last line end', CLEAN.trimEnd()],
    ['stray spaces', CLEAN.replaceAll('\n', ' \t\n  ').replaceAll('":', '" :\t').replace('"tx"', '" tx "')],
    ['capitals', CLEAN.replace('"atx"', '"ATX"').replace('"type"', '"Type"').replace('a1b2', '0xA1B2')],
    ['url-safe base64 without padding', CLEAN.replace('+/8=', '-_8')],
    [
      'escapes, other fields and another order',
      CLEAN.replace(ATX, '{"data":"+\\/8=","type":"atx","note":[1]}'),
    ],
    ['UTF-16 LE', utf16(CLEAN)],
    ['UTF-16 BE with a mark', utf16(`\ufeff${CLEAN}`).swap16()],
    ['gzipped UTF-16', gzipSync(utf16(`\ufeff${CLEAN}`))],
    [
      'several gzip members, then padding',
      Buffer.concat([
        ...[CLEAN.slice(0, 2), '', CLEAN.slice(2)].map((part) => gzipSync(part)),
        Buffer.alloc(9),
      ]),
    ],
  ])('reads a file with %s like a clean one, however it is chunked', async (_, content) => {
    const clean = await read(inPieces(CLEAN));
    expect(clean.all).toEqual([
      [2, 'atx', 'fbff'],
      [3, 'tx', '010203'],
    ]);
    for (const size of [1, 3, 4096]) expect(await read(inPieces(content, size))).toEqual(clean);
  });

  it('counts blank lines, and skips unknown types with one warning each', async () => {
    const { header, all } = await read(
      inPieces(`\n${HEADER}\n \n{"type":"note"}\n{"type":"Note","data":5}\n${ATX}\n\n`),
    );
    expect(all).toEqual([[6, 'atx', 'fbff']]);
    expect(header.warnings).toEqual(['line 4: objects of the unknown type "note" are skipped']);
  });

  it('bounds those warnings', async () => {
    const lines = Array.from({ length: 500 }, (_, i) => `{"type":"t${i}"}`);
    expect((await read(inPieces([HEADER, ...lines].join('\n')))).header.warnings).toHaveLength(21);
  });

  it('round-trips any objects, and 64-bit numbers in the config', async () => {
    const config = { ...CONFIG, main: { 'tick-size': 2n ** 64n - 1n } };
    const object = fc.record({
      type: fc.constantFrom('poet', 'malfeasance'),
      data: fc.uint8Array({ maxLength: 70 }),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(object), fc.boolean(), async (objects, gzip) => {
        const { header, all } = await read(writeArchive({ config, beacons: new Map() }, objects, { gzip }));
        expect(header.config).toEqual(config);
        expect(all).toEqual(
          objects.map(({ type, data }, i) => [i + 2, type, Buffer.from(data).toString('hex')]),
        );
      }),
      { numRuns: 30 },
    );
  });

  it('takes only what it needs of the source, and releases it', async () => {
    const source = endless(`${HEADER}\n`, Buffer.from(`${ATX}\n`));
    const archive = await openArchive(source);
    expect(archive.bytesRead()).toBe(Buffer.byteLength(HEADER) + 1);
    await archive.close();
    expect((await source.next()).done).toBe(true);
  });
});

describe('refusals', () => {
  it.each([
    ['unreadable', 1, 'empty', ''],
    ['unreadable', 1, 'header', `${ATX}\n`],
    ['unreadable', 1, 'header', '{"config":{"format":"meshlight-archive"}}'],
    ['unreadable', 1, 'zip', 'PK\x03\x04'],
    ['unreadable', 1, 'twice', gzipSync(gzipSync(CLEAN))],
    ['unreadable', 1, 'indented', JSON.stringify(JSON.parse(HEADER), null, 2)],
    ['unreadable', 1, 'UTF-32', '{\0\0\0'],
    ['version', 1, 'version 2', headerLine({ version: 2, config: 'of a new kind' })],
    ['header', 1, 'version', headerLine({ version: undefined })],
    ['header', 1, 'config', headerLine({ config: undefined })],
    ['encoding', 1, 'UTF-8', Buffer.from(HEADER.replace('😀', ''), 'latin1')],
    ['config', 1, 'preset', headerLine({ config: { preset: 'devnet' } })],
    ['beacons', 1, 'object', headerLine({ beacons: ['a1b2c3d4'] })],
    ['beacons', 1, 'epoch number', headerLine({ beacons: { '-2': 'a1b2c3d4' } })],
    ['beacons', 1, 'two beacons', headerLine({ beacons: { 2: 'a1b2c3d4', '02': 'a1b2c3d5' } })],
    ['beacons', 1, '8 hex', headerLine({ beacons: { 2: 12345678 } })],
    ['beacons', 1, 'zero', headerLine({ beacons: { 2: '00000000' } })],
    ['json', 2, 'not valid JSON', `${HEADER}\natx\n`],
    ['json', 2, 'object', `${HEADER}\n[]\n`],
    ['json', 2, 'second value', `${HEADER}\n{"type":"atx","type":"tx"}`],
    ['json', 2, 'twice', `${HEADER}\n{"type":"atx","Type":"tx"}`],
    ['json', 2, 'nested', `${HEADER}\n${'['.repeat(10_000)}`],
    ['cut', 2, 'line is cut', `${HEADER}\n${ATX.slice(0, -3)}\n${ATX}`],
    ['object', 2, 'type', `${HEADER}\n{"data":""}`],
    ['object', 2, 'data', `${HEADER}\n{"type":"atx"}`],
    ['object', 4, 'second header', CLEAN + CLEAN],
    ['base64', 2, 'atx', `${HEADER}\n{"type":"atx","data":"AQ*D"}`],
    ['gzip', 4, 'damaged', gzipSync(CLEAN).fill(0, gzipSync(CLEAN).length - 8)],
    ['gzip', 4, 'other bytes', Buffer.concat([gzipSync(CLEAN), Buffer.from(ATX)])],
  ])('archive.%s at line %i, saying %j', async (code, line, message, content) => {
    await expect(read(inPieces(content))).rejects.toMatchObject(refusal(code, line, message));
  });

  it('names a file cut anywhere inside a line or a gzip member as cut', async () => {
    const [plain, zipped] = [Buffer.from(CLEAN), gzipSync(CLEAN)];
    const cuts = (bytes) => Array.from({ length: bytes.length - 3 }, (_, i) => bytes.subarray(0, i + 3));
    const insideLine = cuts(plain).filter((cut) => !cut.includes(10, -1) && plain[cut.length] !== 10);
    for (const cut of [...insideLine, ...cuts(zipped)]) {
      await expect(read(inPieces(cut))).rejects.toMatchObject({ code: 'archive.cut' });
    }
  });

  it.each([
    ['line-length', 2, `${HEADER}\n`, Buffer.alloc(1 << 20, 'A')],
    ['unreadable', 1, '', Buffer.alloc(1 << 20)],
    ['blank', 1_000_002, `${HEADER}\n`, Buffer.alloc(1 << 16, '\n')],
    ['expansion', 2, gzipSync(`${HEADER}\n`), gzipSync(Buffer.alloc(1 << 20, ' '))],
  ])('ends an endless file with archive.%s', async (code, line, start, repeated) => {
    await expect(read(endless(start, repeated))).rejects.toMatchObject(refusal(code, line));
  });

  it("passes on the source's own error", async () => {
    await expect(openArchive(createReadStream(STEADY))).rejects.toMatchObject({ code: 'EISDIR' });
  });
});
