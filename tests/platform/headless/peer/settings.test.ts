import { describe, expect, it } from 'vitest';
import { isBrowserPeer } from '../../../../src/node/invite/addresses.ts';
import { bootstrapFileOf } from '../../../../src/node/invite/beacons.ts';
import { BeaconFeed } from '../../../../src/platform/headless/peer/beacon-feed.ts';
import { foundNetwork, readGifts } from '../../../../src/platform/headless/peer/new-network.ts';
import { NO_SETTINGS, readNodeSettings } from '../../../../src/platform/headless/peer/node-settings.ts';
import { iceServerOf, socketAddressOf } from '../../../../src/platform/headless/peer/places.ts';
import { formatAddress } from '../../../../src/protocol/codec/address.ts';
import { mockServer } from './support.ts';

const [a, b] = ['0a', '0b'].map((byte) => formatAddress(byte.padStart(48, '0'), 'stest'));

describe("a Go node's own settings", () => {
  it('come from the file alone, never from a preset', () => {
    for (const config of [{}, { preset: 'testnet' }, { bootstrap: { 'bootstrap-url': '' } }])
      expect(readNodeSettings(config)).toEqual(NO_SETTINGS);
  });

  it('are read as loosely as Go reads them', () => {
    const settings = readNodeSettings({
      P2P: { Listen: '/ip4/127.0.0.1/tcp/1, /ip4/127.0.0.1/udp/1/quic-v1', bootnodes: ['/b'], direct: '/d' },
      'main.poet-servers': [{ address: 'poet.example:8080', pubkey: 'AAAA' }],
      bootstrap: { 'bootstrap-url': 'https://beacons.example/files/' },
      smeshing: {
        'smeshing-start': 'true',
        'smeshing-coinbase': a,
        'smeshing-opts.smeshing-opts-numunits': '3',
      },
    });
    expect(settings).toEqual({
      listen: ['/ip4/127.0.0.1/tcp/1'],
      announce: [],
      dial: ['/d', '/b'],
      poets: ['http://poet.example:8080'],
      bootstrapUrl: 'https://beacons.example/files',
      smesh: true,
      coinbase: a,
      units: 3,
      warnings: [expect.stringContaining('QUIC')],
    });
  });
});

describe('a new network', () => {
  it('funds the accounts that are listed', () => {
    const { params, warnings } = foundNetwork([], readGifts([`${a.toUpperCase()},${b}=2,5`]));
    expect([...params.genesisAccounts.values()]).toEqual([10n ** 12n, 2_500_000_000n]);
    expect(warnings).toEqual([]);
    expect(() => readGifts([a, a])).toThrow('listed twice');
    expect(() => readGifts([`${a}=10000000000`])).toThrow('9 billion');
  });

  it('fits a hare iteration in a layer, and the beacon protocol in an epoch', () => {
    const { hare, beacon, layerMs, layersPerEpoch } = foundNetwork([], new Map()).params;
    expect(hare.preroundDelayMs + 7 * hare.roundMs).toBeLessThan(layerMs);
    const laterRoundsMs = (beacon.rounds - 1) * (beacon.votingRoundMs + beacon.weakCoinRoundMs);
    expect(beacon.proposalMs + beacon.firstVotingRoundMs + laterRoundsMs).toBeLessThan(
      layerMs * layersPerEpoch,
    );
  });
});

it.each([
  ['http://127.0.0.1:7580', '/ip4/127.0.0.1/tcp/7580/ws'],
  ['https://[::1]:8443', '/ip6/::1/tcp/8443/tls/ws'],
  ['https://mesh.example/a/b', '/dns/mesh.example/tcp/443/tls/ws/http-path/a%2Fb%2F'],
])('finds the WebSocket of %s', (url, address) => {
  expect(socketAddressOf(url)).toBe(address);
  expect(isBrowserPeer(`${address}/p2p/${'1'.repeat(52)}`)).toBe(true);
});

it('splits the login from a TURN address', () => {
  const server = { urls: ['turn:ice.example:3478'], username: 'me', credential: 'p:@w' };
  expect(iceServerOf('turn:me:p:@w@ice.example:3478')).toEqual(server);
});

it('follows a bootstrap URL, and passes over a file for another epoch', async () => {
  const files = {
    '/epoch-5-update-bs': { epoch: 9, beacon: '99999999' },
    '/epoch-6-update-bc': { epoch: 6, beacon: 'a1b2c3d4' },
  };
  const { url } = await mockServer(({ url: path }, response) =>
    files[path] ? response.end(JSON.stringify(bootstrapFileOf(files[path]))) : response.writeHead(404).end(),
  );
  const [stopping, levels] = [new AbortController(), []];
  const feed = new BeaconFeed(url, (level) => levels.push(level), stopping.signal);
  const params = { layerMs: 3_600_000, layersPerEpoch: 1, genesisTimeMs: Date.now() - 5 * 3_600_000 };
  await feed.follow(params, () => stopping.abort());
  expect([[...feed.known], levels]).toEqual([[[6, 'a1b2c3d4']], ['warn', 'info']]);
  expect(() => feed.add(6, 'a1b2c3d5')).toThrow('two beacons');
});
