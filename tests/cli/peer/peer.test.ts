import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { json } from 'node:stream/consumers';
import { beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { createInvite, readInvite, writeNetworkFile } from '../../../src/node/invite/index.ts';
import { formatAddress, parseAddress } from '../../../src/protocol/codec/address.ts';
import { firstAddressOf } from '../../../src/wallet/index.ts';
import { post } from '../../platform/headless/peer/support.ts';
import { readJson } from '../../support/data.ts';
import { builtPeer, getJson, until } from './support.ts';

const { at, start, startForPeople, refusal } = builtPeer();
const addressOf = (number) => formatAddress(String(number).padStart(48, '0'), 'stest');
const portOf = ({ url }) => new URL(url).port;
const refused = (code, rule) => ({ code, stderr: expect.stringContaining(`[${rule}]`) });

let host;
beforeAll(async () => {
  mkdirSync(at('app'));
  writeFileSync(at('app/index.html'), 'the app');
  host = await start(
    'host',
    '--no-smesh',
    '--name',
    'Our net',
    '--accounts',
    `${addressOf(1)}=5`,
    '--ice',
    'stun:127.0.0.1:9',
  );
});

describe('a peer with no config', () => {
  it('founds a network, and serves the app and the same invitation as its link', async () => {
    expect(host.origin).toBe('founded');
    expect(await (await fetch(host.url)).text()).toBe('the app');
    const invite = readInvite(await (await fetch(`${host.url}network.json`)).text());
    expect(invite).toEqual(readInvite(host.joinLink));
    expect(invite).toMatchObject({
      name: 'Our net',
      fingerprint: host.fingerprint,
      poets: [`${host.url}poet`],
      faucet: `${host.url}faucet`,
      iceServers: [{ urls: ['stun:127.0.0.1:9'] }],
    });
    expect(invite.peers[0]).toBe(`/ip4/127.0.0.1/tcp/${portOf(host)}/ws/p2p/${host.peerId}`);
    expect(host.addresses.filter((address) => !address.startsWith('/ip4/127.0.0.1/'))).toEqual([]);
    expect(host.joinLink.length).toBeLessThan(600);

    const balanceOf = (address) => invite.params.genesisAccounts.get(parseAddress(address, 'stest'));
    const account = firstAddressOf(readJson(host.files.keys).value.recoveryPhrase, 'stest');
    expect([host.account, balanceOf(account), balanceOf(addressOf(1))]).toEqual([
      account,
      10n ** 15n,
      5n * 10n ** 9n,
    ]);
    expect(statSync(host.files.keys).mode & 0o077).toBe(0);
  });

  it('reports its health and metrics', async () => {
    expect(await host.health()).toMatchObject({ status: 'ok', fingerprint: host.fingerprint });
    const metrics = await (await fetch(`${host.url}metrics`)).text();
    expect(metrics).toMatch(/^(# (HELP|TYPE) .+\n|\w+(\{(\w+="[\w-]+",?)+\})? -?[\d.]+\n)+$/);
    expect(metrics).toContain('meshlight_http_requests_total{route="health",status="200"} 1\n');
  });

  it('writes a Go config, by which a peer joins over TCP, learns the beacon and proxies the PoET', async () => {
    const guest = await start('guest', '-c', host.files.goConfig, '--listen', '/ip4/127.0.0.1/tcp/0');
    expect(guest).toMatchObject({ origin: 'joined', fingerprint: host.fingerprint, smesher: null });
    await until(async () => (await guest.health()).peers === 1);
    const { poets, faucet } = await getJson(`${guest.url}network.json`);
    expect([poets, faucet]).toEqual([[`${guest.url}poet-proxy/0`], null]);
    expect(await getJson(`${poets[0]}/v1/info`)).toEqual(await getJson(`${host.url}poet/v1/info`));
    expect(await guest.stop('SIGINT')).toBe(0);
    expect(await refusal('guest')).toMatchObject(refused(1, 'peer.needs-config'));
  });

  it('shares neither its folder nor its port', async () => {
    expect(await refusal('host')).toMatchObject(refused(1, 'store.locked'));
    expect(await refusal('other', '--port', portOf(host))).toMatchObject(refused(1, 'peer.port-busy'));
  });

  it('leaves the folder of a newer release untouched', async () => {
    mkdirSync(at('newer'));
    writeFileSync(at('newer/meshlight.json'), '{"version":2}');
    expect(await refusal('newer')).toMatchObject(refused(1, 'store.newer'));
    expect(readdirSync(at('newer'))).toEqual(['meshlight.json']);
  });

  it('stops cleanly, and resumes with the same link', async () => {
    expect(await host.stop()).toBe(0);
    expect(host.records().at(-1)).toMatchObject({ level: 'info', message: 'stopped' });
    expect(host.records().filter(({ level }) => level === 'error')).toEqual([]);
    expect(await refusal('host', '--accounts', addressOf(2))).toMatchObject(refused(1, 'peer.genesis-fixed'));

    const again = await startForPeople(
      'host',
      '--no-smesh',
      '--port',
      portOf(host),
      '--ice',
      'stun:127.0.0.1:9',
    );
    for (const part of ['Resumed the network Our net', host.joinLink, '▄▄▄▄▄'])
      expect(again.output.stdout).toContain(part);
    expect(await again.stop()).toBe(0);
  });
});

it('serves HTTPS and WSS on one port from a certificate that it keeps, and sends plain visitors there', async () => {
  const peer = await start('secure', '--tls', '--no-smesh');
  const pem = at('secure/https.pem');
  const ca = readFileSync(pem);
  const [response] = await once(get(`${peer.url}network.json`, { ca, agent: false }), 'response');
  expect(response.socket.getPeerCertificate().fingerprint256).toBe(peer.selfMadeCertificate);
  expect((await json(response)).peers[0]).toContain(`/tcp/${portOf(peer)}/tls/ws/`);
  const socket = new WebSocket(peer.url.replace('https', 'wss'), { ca });
  await once(socket, 'open');
  socket.terminate();

  const plain = peer.url.replace('https', 'http');
  expect((await fetch(plain, { redirect: 'manual' })).headers.get('location')).toBe(peer.url);
  expect(readJson(peer.files.goConfig).main['poet-servers']).toEqual([
    { address: `${plain}poet`, pubkey: (await getJson(`${plain}poet/v1/info`)).servicePubkey },
  ]);
  await peer.stop();

  const given = await start('secure', '--cert', pem, '--key', pem, '--no-smesh');
  expect(given).toMatchObject({
    url: expect.stringMatching(/^https:\/\/localhost:/),
    selfMadeCertificate: null,
  });
  await given.stop();
  const mismatch = await refusal('secure', '--cert', pem, '--key', at('secure/webrtc.pem'));
  expect(mismatch).toMatchObject(refused(2, 'certificate.unreadable'));
});

describe('a network with blocks', () => {
  /** Every epoch has a beacon, so that a round which a busy machine misses costs only that round. */
  function quickNetwork(accounts) {
    const config = {
      preset: 'fastnet',
      main: { 'layer-duration': '2s', 'layers-per-epoch': 3, 'atx-grade-delay': '50ms' },
      genesis: { 'genesis-time': new Date(Date.now() + 2000).toISOString().replace(/\.\d+/, ''), accounts },
      hare3: { 'preround-delay': '400ms', 'round-duration': '200ms' },
      beacon: { 'beacon-rounds-number': 0 },
      poet: { 'phase-shift': '5500ms', 'cycle-gap': '5s', 'grace-period': '1s' },
    };
    return createInvite({
      config,
      beacons: new Map(Array.from({ length: 200 }, (_, i) => [i + 2, 'a1b2c3d4'])),
    });
  }

  const meshHashesOf = (peer) =>
    new Map(
      peer
        .records()
        .flatMap(({ message, layer, meshHash }) =>
          message === 'executed a layer' ? [[layer, meshHash]] : [],
        ),
    );

  it('pays its smesher and its faucet, brings a second peer to the same state, and survives a kill', async () => {
    mkdirSync(at('smesher'));
    writeFileSync(at('smesher/keys.json'), readFileSync(host.files.keys));
    const { accounts } = readInvite(host.joinLink).config.genesis;
    writeFileSync(at('quick.json'), writeNetworkFile(quickNetwork(accounts)));
    const args = [
      '-c',
      at('quick.json'),
      '--smesh',
      '--poet',
      '--poet-leaves',
      '200',
      '--faucet',
      '--log-level',
      'debug',
    ];
    const first = await start('smesher', ...args);
    const ask = async (address) => {
      const reply = await post(`${first.url}faucet`, { address });
      return [reply.status, (await reply.json()).code];
    };
    expect(await ask(addressOf(10))).toEqual([503, 'faucet.not-ready']);
    await until(async () => (await getJson(`${first.url}faucet`)).isReady);
    expect(BigInt((await first.health()).smesher.earned)).toBeGreaterThan(0n);

    expect(await ask('stest1typo')).toEqual([400, expect.stringMatching(/^address\./)]);
    expect(await ask(addressOf(10))).toEqual([200, undefined]);
    expect(await ask(addressOf(10).toUpperCase())).toEqual([429, 'faucet.limit']);
    const crowd = await Promise.all(Array.from({ length: 12 }, (_, i) => ask(addressOf(11 + i))));
    expect(crowd.map(([status]) => status).sort()).toEqual([...Array(9).fill(200), 429, 429, 429]);

    const second = await start('follower', '-c', first.joinLink, '--log-level', 'debug');
    const executedBy = (peer) => peer.records().reduce((sum, { transactions = 0 }) => sum + transactions, 0);
    // The spawn and ten gifts.
    await until(() => executedBy(first) >= 11);
    const { executedLayer: layer } = await first.health();
    await until(
      () =>
        meshHashesOf(second).has(layer) && meshHashesOf(second).get(layer) === meshHashesOf(first).get(layer),
    );
    expect(executedBy(second)).toBeGreaterThanOrEqual(11);

    await Promise.all([first.stop('SIGKILL'), second.stop()]);
    const again = await start('smesher', ...args);
    expect(again).toMatchObject({ peerId: first.peerId, smesher: first.smesher });
    expect(BigInt((await again.health()).smesher.earned)).toBeGreaterThan(0n);
    expect(await again.stop()).toBe(0);
    expect(await refusal('smesher', '-c', host.files.networkFile)).toMatchObject(
      refused(1, 'peer.other-network'),
    );
  });
});
