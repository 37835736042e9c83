import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { describeConfig, MAX_CONFIG_BYTES } from '../../src/node/describe-config.ts';
import { createInvite, writeNetworkFile } from '../../src/node/invite/index.ts';

it('describes mainnet in words and as JSON with exact amounts', () => {
  const { summary, json } = describeConfig(Buffer.from('{}'));
  expect(Object.fromEntries(summary)).toMatchObject({
    'Genesis id': '9eebff023abb17ccb775c602daade8ed708f0a50',
    Accounts: '28 holding 150000000 SMH; addresses start with sm1',
    Epochs: '4032 layers, or 336h; blocks begin in layer 8064',
    Space: '4 to 4294967295 units of 64 GiB',
  });
  expect(json).toMatchObject({
    genesisId: '9eebff023abb17ccb775c602daade8ed708f0a50',
    genesisAccounts: { sm1qqqqqqrt64knhuxu3kzq50ak04nrkk9yf2zxprshmvkcy: '88818783000000000' },
  });
});

it('reads a file from Notepad like a clean one', () => {
  const text = '{\n  "preset": "testnet"\n}\n';
  const saved = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(describeConfig(saved)).toEqual(describeConfig(Buffer.from(text)));
});

it.each([
  ['TOML', '# node\n\n[main]\nlayer-duration = "5m"'],
  ['TOML', 'preset = "fastnet"'],
  ['YAML', '---\npreset: fastnet'],
  ['YAML', 'main:\r\n  layer-duration: 5m'],
  ['an archive', '{"format":"meshlight-archive","version":1}'],
  ['gzip', gzipSync('{}')],
  ['too large', Buffer.alloc(MAX_CONFIG_BYTES + 1, ' ')],
])('names %s (case %#)', (name, content) => {
  expect(() => describeConfig(Buffer.from(content))).toThrow(
    expect.objectContaining({ code: 'config.unreadable', message: expect.stringContaining(name) }),
  );
});

describe('a network file', () => {
  it('is described with the fingerprint that a tab shows for it', () => {
    const config = { preset: 'fastnet', genesis: { 'genesis-time': '2030-01-01T00:00:00Z' } };
    const invite = createInvite({ config, beacons: new Map([[2, 'a1b2c3d4']]) });
    const { json, warnings } = describeConfig(new TextEncoder().encode(writeNetworkFile(invite)));
    expect(json).toMatchObject({ preset: 'fastnet', fingerprint: invite.fingerprint });
    expect(warnings).toEqual([]);
  });
});
