// The commands on real folders, in this process: compute runs on this thread, as worker threads need a build.
import {
  appendFileSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { Command } from 'commander';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { addPostCommands } from '../../../src/cli/post/index.ts';
import { UsageError } from '../../../src/cli/support.ts';
import { openDiskFolder } from '../../../src/platform/headless/folder.ts';
import { toHex } from '../../../src/protocol/codec/bytes.ts';
import { commitmentOf } from '../../../src/protocol/post/labels.ts';
import { referenceLabel } from '../../kernels/labels/reference.ts';
import { contents, flipByte, initialized, SPEC } from '../../node/post/support.ts';

vi.mock('../../../src/platform/headless/threads.ts', async () => {
  const { labeler } = await import('../../node/post/support.ts');
  return { startCompute: () => ({ ...labeler, threads: 1, close() {} }) };
});

const WHOLE = await contents(await initialized());
const SIZE = `-commitmentAtxId ${SPEC.commitmentAtx} -numUnits 3 -labelsPerUnit 200 -maxFileSize 1024 -scryptN 2`;
const INIT = `init -id ${SPEC.nodeId} ${SIZE}`;

let root;
const at = (...names) => join(root, ...names);
const filesOf = (name) => contents(openDiskFolder(at(name)));

beforeEach(() => void (root = mkdtempSync(join(tmpdir(), 'meshlight-post-'))));
afterEach(() => {
  vi.restoreAllMocks();
  rmSync(root, { recursive: true });
});

/** `@name` is a folder in the test's own directory. */
async function post(line, input = '') {
  const [out, said] = [[], []];
  vi.spyOn(console, 'log').mockImplementation((text) => out.push(text));
  vi.spyOn(console, 'error').mockImplementation((text) => said.push(text));
  vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([input]));
  vi.spyOn(process, 'once').mockReturnThis();
  const program = new Command().exitOverride();
  addPostCommands(program);
  const args = line.split(' ').map((word) => word.replace(/@(\w+)/, (_, name) => at(name)));
  const error = await program.parseAsync(['post', ...args], { from: 'user' }).then(
    () => null,
    (thrown) => thrown,
  );
  return { error, out: out.join('\n'), said: said.join('\n') };
}

describe('post init', () => {
  it.each([
    `${INIT} -datadir @d -yes -provider 4294967295`,
    `${INIT.replaceAll(' -', ' --')} --datadir @d --yes --threads 1`,
    `${INIT.replace(/(-\w+) /g, '$1=')} -datadir=@d -yes=true`,
    `init -id 0x${SPEC.nodeId.toUpperCase()} ${SIZE} -datadir @d -yes`,
  ])("takes postcli's flags (%#)", async (line) => {
    expect((await post(line)).error).toBeNull();
    expect(await filesOf('d')).toEqual(WHOLE);
  });

  it("asks before making data that is not mainnet's, and writes nothing without a yes", async () => {
    for (const answer of ['', 'n\n']) {
      const { error, said } = await post(`init ${SIZE} -datadir @d -yes=false`, answer);
      expect([error.code, existsSync(at('d'))]).toEqual(['post.unconfirmed', false]);
      expect(said).toContain('fewer than 4 units, 200 labels per unit, scrypt N 2');
    }
    expect((await post(`${INIT} -datadir @d`, 'Y\r\n')).error).toBeNull();
  });

  it('creates a key once, and resumes from the folder alone', async () => {
    await post(`init ${SIZE} -datadir @d -yes`);
    const made = await filesOf('d');
    const { NodeId } = JSON.parse(readFileSync(at('d', 'postdata_metadata.json'), 'utf8'));
    expect(readFileSync(at('d', 'identity.key'), 'utf8')).toMatch(
      new RegExp(`^[0-9a-f]{64}${Buffer.from(NodeId, 'base64').toString('hex')}$`),
    );
    rmSync(at('d', 'postdata_4.bin'));
    expect((await post('init -datadir @d -scryptN 2 -yes')).error).toBeNull();
    expect(await filesOf('d')).toEqual(made);
  });

  it('refuses a size that no disk holds, before it creates even a key', async () => {
    const { error } = await post(
      `init -datadir @d -commitmentAtxId ${SPEC.commitmentAtx} -numUnits 208876 -yes`,
    );
    expect(error).toMatchObject({ code: 'post.no-space', message: expect.stringContaining('12.7 PiB') });
    expect(readdirSync(root)).toEqual([]);
  });

  it('names the flag that lifts a refusal', async () => {
    await post(`${INIT} -datadir @d -yes -numUnits 2`);
    expect((await post(`${INIT} -datadir @d -yes`)).error.message).toContain('--grow');
    await post(`${INIT} -datadir @d -yes -grow`);
    writeFileSync(at('d', 'postdata_metadata.json'), '');
    expect((await post(`${INIT} -datadir @d -yes`)).error.message).toContain('--recover');
    await post(`${INIT} -datadir @d -yes -recover`);
    expect(await filesOf('d')).toEqual(WHOLE);
  });

  it('prints the number of files', async () => {
    expect((await post('init -numUnits 4 -printNumFiles')).out).toBe('64');
  });

  it.each([
    `init -datadir @d -numUnits 4`,
    `init ${SIZE} -datadir @d -toFile 0`,
    `${INIT} -datadir @d -toFile 10`,
    'verify -datadir @d',
  ])('takes %s for a wrong call', async (line) =>
    expect((await post(line)).error).toBeInstanceOf(UsageError),
  );

  it.each([
    ['-scryptN 1000', 'power of two'],
    ['-numUnits 0', 'from 1'],
    [`-id ${Buffer.from(SPEC.nodeId, 'hex').toString('base64')}`, `use ${SPEC.nodeId}`],
    ['-reset', 'unknown option'],
  ])('explains %s', async (flags, words) => {
    expect((await post(`${INIT} -datadir @d ${flags}`)).error.message).toContain(words);
  });
});

describe('post verify', () => {
  it('names the bad file and offset, and fails until that is repaired', async () => {
    await post(`${INIT} -datadir @d -yes`);
    await flipByte(openDiskFolder(at('d')), 'postdata_7.bin', 165);
    const { error, said } = await post('verify --datadir @d --fraction 100 --scryptN 2');
    expect([error.code, said]).toEqual(['post.invalid', 'postdata_7.bin: wrong label at offset 160']);
    expect((await post('verify --datadir @d --scryptN 2 --repair')).error).toBeNull();
    expect(await filesOf('d')).toEqual(WHOLE);
  });

  it('reads a key as editors save it, and refuses a damaged or foreign one without showing it', async () => {
    await post(`init ${SIZE} -datadir @d -yes`);
    await post(`init ${SIZE} -datadir @other -yes`);
    const [key, foreign] = ['d', 'other'].map((name) => readFileSync(at(name, 'identity.key'), 'utf8'));
    const verifyWith = async (content) => {
      writeFileSync(at('d', 'identity.key'), content);
      const { error } = await post('verify -datadir @d -scryptN 2');
      expect(String(error?.message)).not.toMatch(new RegExp(`${key.slice(0, 16)}|${foreign.slice(0, 16)}`));
      return error?.code;
    };
    expect(await verifyWith(Buffer.from(`\ufeff${key.toUpperCase()}\r\n`, 'utf16le'))).toBeUndefined();
    expect(await verifyWith(key.slice(0, 64))).toBe('post.key-format');
    expect(await verifyWith(key.slice(0, 64) + foreign.slice(64))).toBe('post.key-halves');
    expect(await verifyWith(foreign)).toBe('post.other-key');
  });

  it('refuses a byte too many', async () => {
    await post(`${INIT} -datadir @d -yes`);
    appendFileSync(at('d', 'postdata_9.bin'), '\n');
    expect((await post('verify -datadir @d -scryptN 2')).said).toBe(
      'postdata_9.bin has 385 bytes instead of 384',
    );
  });
});

describe('post merge', () => {
  it('joins ranges without being told N', async () => {
    await post(`${INIT} -datadir @a -yes -toFile 4`);
    await post(`${INIT} -datadir @b -yes -fromFile 5`);
    expect((await post('merge --datadir @d @b')).said).toContain('5 KiB is still missing');
    expect((await post('merge --datadir @d @a @d')).said).toContain('complete');
    expect(await filesOf('d')).toEqual(WHOLE);
  });

  it("brings along a part's key", async () => {
    await post(`init ${SIZE} -datadir @a -yes`);
    await post('merge --datadir @d @a');
    expect(await filesOf('d')).toEqual(await filesOf('a'));
  });
});

describe('post label', () => {
  const label = (index) =>
    post(`label -id ${SPEC.nodeId} -commitmentAtxId ${SPEC.commitmentAtx} -index ${index}`);

  it("prints all 32 bytes at mainnet's N, up to the last index", async () => {
    const last = 2n ** 64n - 1n;
    expect((await label(last)).out).toBe(toHex(referenceLabel(commitmentOf(SPEC), 8192, last)));
    expect((await label(last + 1n)).error.message).toContain('below 2^64');
  });
});
