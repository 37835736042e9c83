import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { join } from 'node:path';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { combineOffsets } from '../../src/net/clock-offset.ts';
import { ownProtocolId } from '../../src/net/context.ts';
import { prologueOf } from '../../src/net/host.ts';
import { frameRequest, replyCodec } from '../../src/net/requests/framing.ts';
import { decode, encode, list, struct, text, u64 } from '../../src/protocol/codec/scale.ts';
import { readJson, STEADY } from '../support/data.ts';
import {
  connect,
  eventually,
  listening,
  makeCertificate,
  params,
  peerIds,
  readAll,
  startBarePeer,
  startLink,
} from '../support/links.ts';

const certificate = makeCertificate();
const seedOf = (byte) => new Uint8Array(32).fill(byte);
const alone = (link) => eventually(() => expect(link.peers()).toEqual([]));

describe('connecting', () => {
  test("the prologue is Go's", () => {
    expect(prologueOf(params)).toBe(readJson(join(STEADY, 'fetch.json')).prologue);
  });

  test.each(['tcp', 'websocket'])(
    'over %s both ends describe each other, and notice the end',
    async (over) => {
      const [client, host] = await Promise.all([startLink(), startLink({ over })]);
      const counts = [];
      host.onPeersChanged(() => counts.push(host.peers().length));
      await connect(client, host);
      const common = { transport: over, direct: true, kind: 'meshlight' };
      expect(client.describePeers()).toMatchObject([{ ...common, id: host.id, inbound: false }]);
      expect(host.describePeers()).toMatchObject([{ ...common, id: client.id, inbound: true }]);
      await client.stop();
      await eventually(() => expect(counts).toEqual([1, 0]));
    },
  );

  test.each([
    ['tcp', { genesisId: '11'.repeat(20) }],
    ['websocket', { layersPerEpoch: 5 }],
  ])('over %s another network fails the handshake', async (over, change) => {
    const [client, host] = await Promise.all([
      startLink({ params: { ...params, ...change } }),
      startLink({ over }),
    ]);
    await expect(client.dial(host.addresses()[0])).rejects.toThrow('another network');
    expect([...client.describePeers(), ...host.describePeers()]).toEqual([]);
  });

  test('a bad address and a port in use are named', async () => {
    await expect(startLink({ bootstrap: ['localhost:7513'] })).rejects.toMatchObject({ code: 'net.address' });
    const taken = `/ip4/127.0.0.1/tcp/${(await listening()).address().port}`;
    await expect(startLink({ listen: [taken] })).rejects.toThrow(`cannot listen on ${taken}: EADDRINUSE`);
  });

  test('the peer past the limit is turned away', async () => {
    const host = await startLink({ headless: { maxPeers: 8 } });
    const clients = await Promise.all(Array.from({ length: 9 }, () => startLink()));
    await Promise.all(clients.slice(1).map((client) => connect(client, host)));
    await expect(clients[0].dial(host.addresses()[0])).rejects.toMatchObject({ code: 'net.dial' });
    await clients[1].stop();
    await eventually(() => connect(clients[0], host));
  });

  test('a peer whose gossip stream broke is hung up on, so that it can connect anew', async () => {
    const link = await startLink({ limits: { upkeepMs: 600 } });
    const [broken, sound] = [await startBarePeer(link), await startBarePeer(link)];
    const gossipStream = ({ connection }) =>
      connection.streams.find(
        ({ protocol, direction }) => protocol.startsWith('/meshsub') && direction === 'inbound',
      );
    await eventually(() => expect([broken, sound].every(gossipStream)).toBe(true));
    gossipStream(broken).abort(new Error('broken'));
    vi.setSystemTime(Date.now() + 21_000);
    onTestFinished(() => vi.useRealTimers());
    await eventually(() => expect(peerIds(link)).toEqual([sound.id]));
    expect(link.counters().peersDropped).toBe(0);
  });

  test('a bootstrap peer is dialled again after it restarts', async () => {
    const web = await listening(createServer((_, response) => response.writeHead(503).end()));
    const options = { seed: seedOf(1), headless: { listen: [], webServers: [web] } };
    const first = await startLink(options);
    const client = await startLink({ bootstrap: first.addresses(), limits: { redialMs: 10 } });
    await eventually(() => expect(peerIds(client)).toEqual([first.id]));
    await first.stop();
    await eventually(() => expect(client.counters().dialsFailed).toBeGreaterThan(1));
    const second = await startLink(options);
    await eventually(() => expect(peerIds(second)).toEqual([client.id]));
  });
});

describe('a shared web server', () => {
  test('still serves its pages, and closes a socket over a frame past the limit', async () => {
    const web = await listening(createServer((_, response) => response.end('the app')));
    const host = await startLink({ headless: { listen: [], webServers: [web] } });
    await connect(await startLink(), host);
    const where = `127.0.0.1:${web.address().port}`;
    expect(await (await fetch(`http://${where}/`)).text()).toBe('the app');

    const socket = new WebSocket(`ws://${where}/`).on('error', () => {});
    await once(socket, 'open');
    socket.send(new Uint8Array(256 * 1024 + 1));
    await new Promise((resolve) => socket.on('close', resolve));
    expect(host.peers()).toHaveLength(1);
  });

  test.skipIf(!certificate)('over TLS it is reached by those who trust its certificate', async () => {
    const webServers = [await listening(createSecureServer(certificate))];
    const host = await startLink({ headless: { listen: [], webServers } });
    expect(host.addresses()[0]).toContain('/tls/ws/');
    await expect((await startLink()).dial(host.addresses()[0])).rejects.toThrow('self-signed certificate');
    await connect(await startLink({ headless: { trustedCertificates: [certificate.cert] } }), host);
  });
});

describe('dropping', () => {
  test('a dropped peer is kept away, in both directions, until its time is up', async () => {
    let nowMs = 0;
    const [host, culprit] = await Promise.all([startLink({ now: () => nowMs }), startLink()]);
    await connect(culprit, host);
    host.drop(culprit.id, 'a false list');
    expect(host.peers()).toEqual([]);
    await alone(culprit);
    nowMs = 599_999;
    await expect(culprit.dial(host.addresses()[0])).rejects.toMatchObject({ code: 'net.dial' });
    await expect(host.dial(culprit.addresses()[0])).rejects.toMatchObject({ code: 'net.dial' });
    nowMs++;
    await connect(culprit, host);
    expect(host.logs).toContainEqual({
      level: 'warn',
      message: 'dropped a peer',
      peer: culprit.id,
      reason: 'a false list',
    });
  });

  test('a bootstrap peer comes back sooner', async () => {
    let nowMs = 0;
    const gateway = await startLink();
    const tab = await startLink({
      bootstrap: gateway.addresses(),
      now: () => nowMs,
      limits: { redialMs: 10 },
    });
    await eventually(() => expect(peerIds(tab)).toEqual([gateway.id]));
    tab.drop(gateway.id, 'a false list');
    await alone(gateway);
    nowMs = 30_000;
    await eventually(() => expect(peerIds(tab)).toEqual([gateway.id]));
  });
});

describe('clock offset', () => {
  const HOUR = 3_600_000;
  const inHours = (offset) => offset && { ...offset, offsetMs: Math.round(offset.offsetMs / HOUR) };

  test.each([
    [[], null],
    [[900], { offsetMs: 900, peers: 1, confirmed: false }],
    [[20, 1e9], { offsetMs: 20, peers: 2, confirmed: false }],
    [[-20, 1e9], { offsetMs: 0, peers: 2, confirmed: false }],
    [[-5000, 1e9, -5010], { offsetMs: -5000, peers: 3, confirmed: true }],
    [[-1e9, -30, -20, -10], { offsetMs: -20, peers: 4, confirmed: true }],
  ])('of %j', (offsets, expected) => {
    expect(combineOffsets(offsets)).toEqual(expected);
  });

  test("links and Go nodes are asked, a liar is outvoted, and Go's protocol is not offered", async () => {
    const tab = await startLink({ now: () => Date.now() - 2 * HOUR, limits: { upkeepMs: 600 } });
    expect(tab.clockOffset()).toBeNull();
    await connect(tab, await startLink({ now: () => Date.now() + 999 * HOUR }));
    await connect(tab, await startLink());
    const go = await startBarePeer(tab, {
      '/peersync/1.0/': async (stream) => {
        const id = decode(u64, await readAll(stream));
        stream.send(encode(struct({ id: u64, ns: u64 }), { id, ns: BigInt(Date.now()) * 1_000_000n }));
        await stream.close();
      },
    });
    await eventually(() =>
      expect(inHours(tab.clockOffset())).toEqual({ offsetMs: 2, peers: 3, confirmed: true }),
    );
    await expect(go.open('/peersync/1.0/')).rejects.toMatchObject({ name: 'UnsupportedProtocolError' });
  });
});

describe('peer exchange', () => {
  const addresses = list(text(1000), 100);
  const via = (relay, peer) => `/p2p/${relay}/p2p-circuit/webrtc/p2p/${peer}`;
  async function announce(peer, own) {
    const request = frameRequest(encode(addresses, own));
    const { data, error } = decode(replyCodec, await peer.ask(ownProtocolId(params, 'peers/1'), request));
    return error || decode(addresses, data);
  }

  test('what a peer says of itself is passed on while it stays', async () => {
    const hub = await startLink();
    const [a, b] = [await startBarePeer(hub), await startBarePeer(hub)];
    expect(await announce(a, [via(hub.id, a.id)])).toEqual([]);
    expect(await announce(b, [via(hub.id, b.id)])).toEqual([via(hub.id, a.id)]);
    await a.connection.close();
    await eventually(async () => expect(await announce(b, [])).toEqual([]));
  });

  test('a host, another peer and a fifth address are refused', async () => {
    const hub = await startLink();
    const a = await startBarePeer(hub);
    expect(await announce(a, [`/ip4/127.0.0.1/tcp/1${via(hub.id, a.id)}`])).toContain('nothing else');
    expect(await announce(a, [via(a.id, hub.id)])).toContain('only itself');
    expect(await announce(a, Array(5).fill(via(hub.id, a.id)))).toContain('limit is 4');
  });
});
