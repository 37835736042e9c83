import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { builtCommand } from '../support/command.ts';
import { readJson, readText, ROOT, STEADY } from '../support/data.ts';
import { goFields, lasting } from '../support/hosts.ts';

const { run, at } = builtCommand();
const ARCHIVE = join(STEADY, 'chain.jsonl.gz');
const LINES = readText(ARCHIVE).split('\n');
const STACK_FRAME = /^\s+at /m;

describe('verify', () => {
  it("prints Go's results as one JSON value", async () => {
    const { code, stdout } = await run(['verify', ARCHIVE, '--json', '--threads', '2']);
    expect(code).toBe(0);
    expect(goFields(JSON.parse(stdout))).toEqual(readJson(join(STEADY, 'expected.json')));
  });

  it('says what it trusted, and keeps text from the file as text', async () => {
    const { code, stdout } = await run(['verify', '-'], LINES[0].replace('"steady"', '"a\\u001b[2Jb"'));
    expect(code).toBe(0);
    expect(stdout).toMatch(/Fingerprint +[0-9a-f]{64}\n/);
    expect(stdout).toContain("only the archive's line 1");
    expect(stdout).toContain('a\\u{1b}[2Jb');
  });

  it('exits 1 with the line, the object and the rule', async () => {
    const { code, stdout, stderr } = await run(['verify', '-', '--json'], [LINES[0], LINES[2]].join('\n'));
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ error: { code: 'missing.poet', line: 2, object: 'atx' } });
    expect(stderr).toMatch(/^meshlight: line 2: atx: the PoET proof \w+ is missing \[missing.poet\]\n$/);
  });

  it('names a cut file as cut', async () => {
    writeFileSync(at('cut.gz'), readFileSync(ARCHIVE).subarray(0, 3000));
    expect(await run(['verify', at('cut.gz')])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cut'),
    });
  });
});

describe('a wrong call or an unreadable file exits 2', () => {
  it.each([
    [[], 'Usage'],
    [['verfy'], 'Did you mean verify'],
    [['verify'], 'archive'],
    [['verify', 'no-such-file'], 'no such file'],
    [['verify', STEADY], 'it is a folder'],
    [['verify', join(ROOT, 'LICENSE')], 'not an archive'],
    [['verify', ARCHIVE, '--threads', '0'], 'from 1 to 256'],
    [['sandbox'], '--layers'],
    [['sandbox', '--layers', '1e3'], 'whole number'],
    [['sandbox', '--layers', '9', '--export', 'no/such/folder'], 'no such folder'],
  ])('%j', async (args, cause) => {
    const { code, stdout, stderr } = await run(args);
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toContain(cause);
    expect(stderr).not.toMatch(STACK_FRAME);
  });
});

describe('sandbox', () => {
  it('smeshes with real proofs, and its export verifies to the same JSON', async () => {
    const made = await run([
      'sandbox',
      '--layers',
      '10',
      '--fast',
      '--json',
      '--export',
      at('sandbox.jsonl.gz'),
    ]);
    expect(made.code).toBe(0);
    const { layers } = JSON.parse(made.stdout);
    expect(layers.map(({ layer }) => layer)).toEqual([8, 9, 10]);
    expect(layers.flatMap(({ rewards }) => rewards).length).toBeGreaterThan(3);
    const verified = await run(['verify', at('sandbox.jsonl.gz'), '--json']);
    expect(lasting(JSON.parse(verified.stdout))).toEqual(lasting(JSON.parse(made.stdout)));
    expect(readdirSync(at('.')).filter((name) => name.endsWith('.part'))).toEqual([]);
  });
});

describe('the command', () => {
  it('knows its version', async () => {
    expect((await run(['--version'])).stdout.trim()).toBe(readJson(join(ROOT, 'package.json')).version);
  });

  it.each([
    ['meshlight ve', ['verify']],
    ['meshlight post l', ['label']],
    ['meshlight sandbox --fast --ex', ['--export']],
  ])('completes "%s" in bash', async (typed, words) => {
    const { stdout: script } = await run(['completion', 'bash']);
    const complete = `COMP_WORDS=(${typed}); COMP_CWORD=${typed.split(' ').length - 1}; _meshlight; echo "\${COMPREPLY[@]}"`;
    expect(
      execFileSync('bash', ['-c', `${script}\n${complete}`], { encoding: 'utf8' })
        .trim()
        .split(' '),
    ).toEqual(words);
  });
});
