// Measurements over real sockets on loopback: a tab that syncs a recorded chain, and a peer with many clients.
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { headlessPreset } from '../../src/net/headless.ts';
import { createLink } from '../../src/net/index.ts';
import { createInvite, readInvite, writeNetworkFile } from '../../src/node/invite/index.ts';
import { TOPICS } from '../../src/node/live/topics.ts';
import { layerStartMs } from '../../src/protocol/calendar.ts';
import { BEACON_TOPICS } from '../../src/protocol/consensus/beacon/wire.ts';
import { APP_FOLDER } from '../e2e/support/serve-app.ts';
import { startPeer } from '../interop/support/peer.ts';
import { recordedServer } from '../node/sync/recorded-peer.ts';
import { loadChain } from '../support/chains.ts';
import { syncInPage } from './browser.ts';
import { peakMegabytes } from './measure.ts';

const ALL_TOPICS = [...Object.values(TOPICS), ...Object.values(BEACON_TOPICS), '/h/3.0', 'bc1'];
const LAYERS_HELD = 3;

async function inScratchFolder(use) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'meshlight-bench-'));
  try {
    return await use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** A copy of the app whose node lives that much in the past. Playwright's own clock does not reach workers. */
function copyAppSetBack(folder, offsetMs) {
  fs.cpSync(APP_FOLDER, folder, { recursive: true });
  const assets = join(folder, 'assets');
  const worker = join(
    assets,
    fs.readdirSync(assets).find((name) => /^network-.*\.js$/.test(name)),
  );
  const shift = `{ const { now } = Date; Date.now = () => now() - ${offsetMs}; }\n`;
  fs.writeFileSync(worker, shift + fs.readFileSync(worker, 'utf8'));
}

/** The clock starts as the recording ends. A link serves the recording over a WebSocket. */
export async function syncRecorded(chainFolder) {
  const chain = loadChain(chainFolder);
  const { params, header, expected } = chain;
  const served = recordedServer(chain);
  const tip = expected.layers.at(-1);
  const offsetMs = Date.now() - layerStartMs(params, tip.layer + 1);
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const link = await createLink({
    ...(await headlessPreset({ webServers: [server] })),
    params,
    now: () => Date.now() - offsetMs,
  });
  link.serve(served);
  try {
    return await inScratchFolder((folder) => {
      copyAppSetBack(folder, offsetMs);
      const file = join(folder, 'recorded.json');
      fs.writeFileSync(file, writeNetworkFile(createInvite({ ...header, peers: link.addresses() })));
      return syncInPage(folder, file, tip);
    });
  } finally {
    await link.stop();
    server.close();
  }
}

async function connectClient({ params, peers }) {
  const link = await createLink({ ...(await headlessPreset()), params, now: Date.now });
  const client = { link, heard: 0 };
  for (const topic of ALL_TOPICS) link.gossip.subscribe(topic, () => void client.heard++);
  await link.dial(peers.find((address) => address.includes('/ws')));
  return client;
}

/** A peer founds a network and smeshes. The clients join by WebSocket, and listen through its first blocks. */
export function holdClients(count) {
  return inScratchFolder(async (folder) => {
    const peer = await startPeer(folder, 'peer', []);
    const clients = [];
    try {
      const invite = readInvite(fs.readFileSync(peer.files.networkFile));
      while (clients.length < count) clients.push(await connectClient(invite));
      await sleep(Date.parse(peer.firstBlockTime) + LAYERS_HELD * invite.params.layerMs - Date.now());
      const health = await (await fetch(`${peer.url}health`)).json();
      if (health.peers !== count) throw new Error(`the peer holds ${health.peers} of ${count} clients`);
      return {
        megabytes: peakMegabytes(peer.pid),
        leastHeard: Math.min(...clients.map(({ heard }) => heard)),
      };
    } finally {
      await peer.stop();
      await Promise.all(clients.map(({ link }) => link.stop()));
    }
  });
}
