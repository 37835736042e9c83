// Links and bare libp2p nodes on loopback sockets, all stopped when the test ends.
import '../../src/net/polyfill.ts';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gossipsub, StrictNoSign } from '@libp2p/gossipsub';
import { identify } from '@libp2p/identify';
import { noise } from '@libp2p/noise';
import { tcp } from '@libp2p/tcp';
import { yamux } from '@libp2p/yamux';
import { multiaddr } from '@multiformats/multiaddr';
import { createLibp2p } from 'libp2p';
import { onTestFinished, vi } from 'vitest';
import { headlessPreset } from '../../src/net/headless.ts';
import { prologueOf } from '../../src/net/host.ts';
import { createLink } from '../../src/net/index.ts';
import { concatBytes, utf8 } from '../../src/protocol/codec/bytes.ts';
import { loadChain } from './chains.ts';

export const { params } = loadChain();
export const ANY_TCP_PORT = '/ip4/127.0.0.1/tcp/0';

/** Retries the check until it passes. The limit only ends a test that has failed. */
export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

export async function listening(server = createServer()) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server;
}

/** A link with the gateway's preset. `over` is `tcp` or `websocket`, and `logs` collects what it logged. */
export async function startLink({ over = 'tcp', headless = {}, ...options } = {}) {
  const where = over === 'tcp' ? { listen: [ANY_TCP_PORT] } : { webServers: [await listening()] };
  const logs = [];
  const link = await createLink({
    ...(await headlessPreset({ ...where, ...headless })),
    params,
    now: Date.now,
    log: (level, message, fields) => logs.push({ level, message, ...fields }),
    ...options,
  });
  onTestFinished(() => link.stop());
  return Object.assign(link, { logs });
}

export const peerIds = (link) => link.peers().map(({ id }) => id);

/** Resolves to `to` as `from` sees it, once each has the other as a peer. */
export async function connect(from, to) {
  await from.dial(to.addresses()[0]);
  await eventually(() => {
    if (!peerIds(to).includes(from.id)) throw new Error('not connected yet');
  });
  return from.peers().find(({ id }) => id === to.id);
}

export async function readAll(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk.subarray());
  return concatBytes(...chunks);
}

/** A node with none of a link's manners, which presents itself as Go does and is connected to `link`. */
export async function startBarePeer(link, handlers = {}) {
  const node = await createLibp2p({
    nodeInfo: { userAgent: 'go-spacemesh' },
    transports: [tcp()],
    connectionEncrypters: [noise({ prologueBytes: utf8(prologueOf(params)) })],
    streamMuxers: [yamux()],
    services: {
      identify: identify(),
      pubsub: gossipsub({ globalSignaturePolicy: StrictNoSign, allowPublishToZeroTopicPeers: true }),
    },
  });
  onTestFinished(() => node.stop());
  for (const [protocol, handler] of Object.entries(handlers)) await node.handle(protocol, handler);
  const connection = await node.dial(multiaddr(link.addresses()[0]));
  const id = node.peerId.toString();
  const peer = await eventually(() => {
    const found = link.peers().find((candidate) => candidate.id === id);
    if (!found) throw new Error('not connected yet');
    return found;
  });
  const open = (protocol) => connection.newStream(protocol, { maxOutboundStreams: 1000 });
  /** Like Go, it keeps its end open until the reply is complete. */
  async function ask(protocol, request) {
    const stream = await open(protocol);
    stream.send(request);
    const reply = await readAll(stream);
    await stream.close();
    return reply;
  }
  return { id, peer, connection, pubsub: node.services.pubsub, open, ask };
}

/** A `ChainServer` that knows nothing but what the test gives it. */
export function chainServer(overrides = {}) {
  return {
    object: () => undefined,
    atxIds: () => [],
    ballotIds: () => [],
    opinion: () => ({ previousMeshHash: null, certified: null }),
    certificate: () => undefined,
    meshHash: () => undefined,
    maliciousIds: () => [],
    ...overrides,
  };
}

/** A self-signed P-256 certificate for 127.0.0.1 as `{key, cert}`, or null where there is no openssl. */
export function makeCertificate() {
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=test -days 1';
  const { stdout } = spawnSync('openssl', [...args.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1']);
  const [key, cert] = String(stdout).match(/-----BEGIN[^]+?-----END [A-Z ]+-----\n/g) ?? [];
  return cert ? { key, cert } : null;
}
