// The tab's preset, on Node's WebRTC.
import { createServer } from 'node:http';
import { describe, expect, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import {
  chainServer,
  eventually,
  listening,
  makeCertificate,
  params,
  peerIds,
  startLink,
} from '../support/links.ts';

// The real library, bound to loopback: left alone, Node's WebRTC offers every interface but that one.
vi.mock('@libp2p/webrtc', async (original) => {
  const library = await original();
  const onLoopback = (transport) => (init) => {
    const given =
      typeof init.rtcConfiguration === 'function' ? init.rtcConfiguration() : init.rtcConfiguration;
    if (given?.iceServers?.length !== 0) throw new Error('the library would turn to STUN servers');
    return transport({ ...init, rtcConfiguration: { ...given, bindAddress: '127.0.0.1' } });
  };
  return { webRTC: onLoopback(library.webRTC), webRTCDirect: onLoopback(library.webRTCDirect) };
});

async function startTab(bootstrap, options = {}) {
  vi.stubGlobal('WebSocket', WebSocket);
  const { browserPreset } = await import('../../src/net/browser.ts');
  const preset = browserPreset({ iceServers: [] });
  return startLink({ services: {}, forwardToAll: false, ...preset, bootstrap, ...options });
}

const webRtcCertificate = makeCertificate();

const transports = (link) =>
  link
    .describePeers()
    .filter(({ id }) => peerIds(link).includes(id))
    .map(({ transport }) => transport)
    .sort();

describe('tabs', () => {
  test('find each other through the gateway, and gossip and fetch on when it dies', async () => {
    const gateway = await startLink({ over: 'websocket' });
    const tabs = await Promise.all([1, 2, 3].map(() => startTab(gateway.addresses())));
    const big = Buffer.alloc(1_000_000, 'meshlight');
    const heard = tabs.map((tab) => {
      const sizes = [];
      tab.serve(chainServer({ object: () => big }));
      tab.gossip.subscribe('pp1', (data) => void sizes.push(data.length));
      return sizes;
    });
    for (const tab of tabs)
      await eventually(() => expect(transports(tab)).toEqual(['webrtc', 'webrtc', 'websocket']));

    await gateway.stop();
    await eventually(() => expect(tabs[0].listeners('pp1').sort()).toEqual([tabs[1].id, tabs[2].id].sort()));
    await tabs[0].gossip.publish('pp1', big);
    await eventually(() => expect(heard).toEqual(tabs.map(() => [big.length])));
    const id = 'ab'.repeat(32);
    await eventually(() => expect(tabs[1].peers()).toHaveLength(2));
    expect(big.equals((await tabs[1].peers()[0].objects('poet', [id])).get(id))).toBe(true);
  });

  test('ask the gateway before another tab, though both have answered', async () => {
    const gateway = await startLink({ over: 'websocket' });
    const [tab, other] = await Promise.all([1, 2].map(() => startTab(gateway.addresses())));
    await eventually(() => expect(transports(tab)).toEqual(['webrtc', 'websocket']));
    const peerOf = (link) => tab.peers().find(({ id }) => id === link.id);
    other.serve(chainServer());
    gateway.serve(chainServer());
    await Promise.all([gateway, other].map((link) => peerOf(link).atxIds(1)));
    // One object that the gateway lacks would put an equal peer ahead of it.
    await peerOf(gateway).objects('tx', ['ab'.repeat(32)]);
    expect(peerIds(tab)).toEqual([gateway.id, other.id]);
  });

  test('can be called again once the gateway is back', async () => {
    const unavailable = createServer((_, response) => response.writeHead(503).end());
    const options = {
      seed: new Uint8Array(32).fill(1),
      headless: { listen: [], webServers: [await listening(unavailable)] },
    };
    const first = await startLink(options);
    const tab = await startTab(first.addresses());
    const callable = () => tab.addresses().some((address) => address.includes('/p2p-circuit/webrtc/'));
    await eventually(() => expect(callable()).toBe(true));
    await first.stop();
    const second = await startLink(options);
    await eventually(() => expect(peerIds(second)).toEqual([tab.id]));
    const newcomer = await startTab(second.addresses());
    await eventually(() => expect(peerIds(tab)).toContain(newcomer.id));
  });

  test('reach a gateway over WebRTC-direct, if it is of their network', async () => {
    const gateway = await startLink({ headless: { listen: ['/ip4/127.0.0.1/udp/0/webrtc-direct'] } });
    gateway.serve(chainServer({ atxIds: () => ['ab'.repeat(32)] }));
    const stranger = await startTab([], { params: { ...params, genesisId: '11'.repeat(20) } });
    await expect(stranger.dial(gateway.addresses()[0])).rejects.toMatchObject({ code: 'net.dial' });
    const tab = await startTab(gateway.addresses());
    await eventually(() => expect(transports(tab)).toEqual(['webrtc-direct']));
    expect(await tab.peers()[0].atxIds(1)).toEqual(['ab'.repeat(32)]);
    expect(peerIds(gateway)).toEqual([tab.id]);
  });

  test.skipIf(!webRtcCertificate)('reach it at an address that its certificate fixes', async () => {
    const options = { headless: { listen: ['/ip4/127.0.0.1/udp/0/webrtc-direct'], webRtcCertificate } };
    const gateways = [await startLink(options), await startLink(options)];
    const [first, second] = gateways.map((gateway) => /certhash\/[\w-]+/.exec(gateway.addresses()[0])[0]);
    expect(first).toBe(second);
    expect(await (await startTab([])).dial(gateways[0].addresses()[0])).toBe(gateways[0].id);
  });
});
