import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bootstrapFileOf, readBootstrapFile } from '../../../src/node/invite/beacons.ts';
import { createInvite, joinLink, readInvite, writeNetworkFile } from '../../../src/node/invite/index.ts';
import { packLink } from '../../../src/node/invite/link.ts';
import { fingerprintOf, readConfig } from '../../../src/protocol/config/index.ts';
import { InvalidError } from '../../../src/protocol/errors.ts';
import { readText, STEADY } from '../../support/data.ts';

const ID = '12D3KooWRkBh6QayKLb1pDRJGMHE94Lix4ZBVh2BJJeX6mghk8VH';
const APP = 'https://app.example/mesh/';
const { config } = JSON.parse(readText(join(STEADY, 'chain.jsonl.gz')).split('\n', 1)[0]);
const invite = createInvite({
  name: 'Café net',
  config,
  beacons: new Map([[2, 'a1b2c3d4']]),
  peers: [
    `/dns4/peer.example/tcp/443/tls/ws/p2p/${ID}`,
    `/ip6/::1/udp/9/webrtc-direct/certhash/uEiA-_b/p2p/${ID}`,
  ],
  poets: ['https://peer.example/poet/'],
  iceServers: ['stun:ice.example', { urls: ['turn:ice.example:3478'], username: 'u', credential: 'c' }],
  faucet: 'https://peer.example/faucet',
});
const link = joinLink(APP, invite);
const code = link.split('/').pop()!;
const fileWith = (changes) => JSON.stringify({ ...JSON.parse(writeNetworkFile(invite)), ...changes });

function refusalOf(input) {
  try {
    readInvite(input);
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    return error.code;
  }
}

describe('a network file', () => {
  it("keeps the rules of a Go node's config, and none of its hosts or paths", () => {
    const local = { p2p: { bootnodes: ['/dns4/secret.example'] }, 'main.data-folder': '/secret' };
    const reduced = createInvite({ config: { ...config, ...local }, beacons: invite.beacons });
    expect(writeNetworkFile(reduced)).not.toContain('secret');
    expect(readConfig(reduced.config).params).toEqual(readConfig(config).params);
    expect(reduced.fingerprint).toBe(fingerprintOf(readConfig(config).params, invite.beacons));
    expect([reduced.peers, reduced.poets, reduced.iceServers, reduced.faucet]).toEqual([[], [], [], null]);
  });

  it('keeps a balance above 2^53', () => {
    const [address] = Object.keys(config.genesis.accounts);
    const genesis = { ...config.genesis, accounts: { [address]: 2n ** 63n + 1n } };
    const { params } = readInvite(joinLink(APP, createInvite({ config: { ...config, genesis } })));
    expect([...params.genesisAccounts.values()]).toEqual([2n ** 63n + 1n]);
  });

  it('reads the same with a BOM, CRLF or UTF-16', () => {
    const saved = `\ufeff${writeNetworkFile(invite).replaceAll('\n', '\r\n')}`;
    for (const input of [saved, Buffer.from(saved), Buffer.from(saved, 'utf16le')])
      expect(readInvite(input)).toEqual(invite);
  });

  it('makes one plain line of a name, and warns of an unknown field', () => {
    const read = readInvite(fileWith({ name: ` a\n\u202eb${'c'.repeat(99)}`, peer: [] }));
    expect(read.name).toBe(`a b${'c'.repeat(61)}`);
    expect(read.warnings).toEqual(['the unknown field "peer" is ignored']);
  });

  it.each([
    ['invite.unreadable', { format: 'other' }],
    ['invite.version', { version: 2 }],
    ['invite.no-version', { version: null }],
    ['invite.field-twice', { Peers: [] }],
    ['invite.config', { config: [] }],
    ['invite.name', { name: 7 }],
    ['invite.peer', { peers: [`/ip4/127.0.0.1/tcp/7513/p2p/${ID}`] }],
    ['invite.peer', { peers: ['/ip4/127.0.0.1/tcp/7513/ws'] }],
    ['invite.list', { poets: Array(17).fill('http://poet.example') }],
    ['invite.text', { poets: [`http://poet.example/${'a'.repeat(512)}`] }],
    ['invite.url', { poets: ['file:///poet'] }],
    ['invite.url', { faucet: 'https://user:word@peer.example' }],
    ['invite.ice', { iceServers: ['https://ice.example'] }],
    ['invite.turn-login', { iceServers: ['turn:ice.example'] }],
    ['beacons.table', { beacons: [] }],
    ['beacons.epoch', { beacons: { two: 'a1b2c3d4' } }],
    ['beacons.value', { beacons: { 2: '00000000' } }],
    ['beacons.twice', { beacons: { 2: 'a1b2c3d4', '02': 'a1b2c3d5' } }],
  ])('is refused as %s', (rule, changes) => expect(refusalOf(fileWith(changes))).toBe(rule));
});

describe('a join link', () => {
  it.each([
    link,
    code,
    `#/join/${code}`,
    `\ufeff  <${link}>.\r\n`,
    `Join us: "${link}"!`,
    link.replace('#', '%23'),
    link.replace(/.{70}/g, '> $&\u200b\r\n'),
    Buffer.from(`\ufeff${link}\r\n`, 'utf16le'),
  ])('is read however it was pasted (%#)', (pasted) => expect(readInvite(pasted)).toEqual(invite));

  it('still opens as first issued', () => {
    const first = '#/join/AXj52LSVuyM9y7uB0g2h3I4v0xmZ6RoY6hoYhhiA8h84C6IGF1JAIfkfjx_zSnNyagGPrEJD';
    expect(readInvite(first)).toMatchObject({ name: 'First', params: { genesisTimeMs: 1_767_225_600_000 } });
  });

  it('never turns into another network when cut or mistyped', () => {
    const place = fc.integer({ min: 2, max: code.length - 3 });
    fc.assert(
      fc.property(place, (at) => {
        const typo = code.slice(0, at) + (code[at] === 'x' ? 'y' : 'x') + code.slice(at + 1);
        expect(refusalOf(`#/join/${code.slice(0, at)}`)).toBe('invite.link-damaged');
        if (refusalOf(typo) === undefined) expect(readInvite(typo)).toEqual(invite);
      }),
    );
  });

  it('has limits and a version', () => {
    expect(refusalOf('https://app.example/')).toBe('invite.unreadable');
    expect(refusalOf('#/join/')).toBe('invite.link-damaged');
    expect(refusalOf(`#/join/B${code.slice(1)}`)).toBe('invite.version');
    expect(refusalOf(`#/join/${'A'.repeat(20_000)}`)).toBe('invite.link-size');
    expect(() => packLink(APP, ' '.repeat(300_000))).toThrow('too large for a link');
    const swollen = Buffer.concat([Buffer.of(1), deflateSync(Buffer.alloc(300_000, ' '))]);
    expect(refusalOf(swollen.toString('base64url'))).toBe('invite.link-size');
  });
});

it('reads and writes bootstrap files', () => {
  const version = 'https://spacemesh.io/bootstrap.schema.json.1.0';
  const file = { version, data: { epoch: { number: 2, beacon: 'a1b2c3d4' } } };
  expect(bootstrapFileOf(readBootstrapFile(file)!)).toEqual(file);
  expect(readBootstrapFile({ version, data: { epoch: { number: 3, activeSet: [] } } })).toBeNull();
  expect(() => readBootstrapFile({ ...file, version: '2' })).toThrow('not a go-spacemesh bootstrap file');
});

it('names what is wrong with a network file that has a comment ahead of it', () => {
  expect(() => readInvite('// ours\n{"format": "meshlight-network"}')).toThrow('JSON has no comments');
});
