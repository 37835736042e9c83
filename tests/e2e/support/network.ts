// A network on loopback with `meshlight peer` as its host, and what a visitor does and reads on it.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ed25519 } from '@noble/curves/ed25519.js';
import { expect } from '@playwright/test';
import { createInvite, writeNetworkFile } from '../../../src/node/invite/index.ts';
import { DataFolder } from '../../../src/platform/headless/peer/data-folder.ts';
import { formatAddress } from '../../../src/protocol/codec/address.ts';
import { fromHex, toHex } from '../../../src/protocol/codec/bytes.ts';
import { walletAddress } from '../../../src/protocol/vm/index.ts';
import { ROOT } from '../../support/data.ts';
import { isLoopbackOnly } from '../../support/namespace.ts';
import { button } from './app.ts';
import { BROWSER_ARGS, chromiumPath } from './chromium.ts';

const COMMAND = join(ROOT, 'dist/cli/meshlight.js');
const HRP = 'stest';
/** For what waits on the chain. It spans many layers, so an empty one now and then does no harm. */
export const PATIENT = { timeout: 180_000 };

/** Arguments for `test.skip`. No flag keeps Chromium's ICE off the machine's other interfaces. */
export const OUTSIDE_NAMESPACE = [
  !isLoopbackOnly(),
  'needs a network namespace with only `lo`: node scripts/loopback.js npx playwright test',
];

/** Options for `test.use`. Chromium offers a loopback candidate only with both the flag and the permission. */
export const WITH_WEBRTC = {
  permissions: ['microphone'],
  launchOptions: {
    executablePath: chromiumPath(),
    args: [...BROWSER_ARGS, '--allow-loopback-in-peer-connection'],
  },
};

/** Layers of 4 s and epochs of 16 s. A smesher has the first 13 s of an epoch to register for the one after next. */
export function quickConfig({ genesisMs = Date.now(), label = 'quick', accounts = {} } = {}) {
  return {
    preset: 'fastnet',
    main: {
      'network-hrp': HRP,
      'layer-duration': '4s',
      'layers-per-epoch': 4,
      'layer-average-size': 16,
      'tick-size': 16,
      'atx-grade-delay': '100ms',
      'miner-good-atxs-percent': 1,
    },
    genesis: {
      'genesis-time': new Date(genesisMs).toISOString().replace(/\.\d+/, ''),
      'genesis-extra-data': label,
      accounts,
    },
    poet: { 'phase-shift': '14s', 'cycle-gap': '12s', 'grace-period': '1s' },
    post: {
      'post-min-numunits': 1,
      'post-max-numunits': 16,
      'post-labels-per-unit': 128,
      'post-k1': 16,
      'post-k2': 12,
    },
    smeshing: { 'smeshing-opts': { 'smeshing-opts-scrypt': { n: 512, r: 1, p: 1 } } },
    hare3: { 'preround-delay': '1s', 'round-duration': '350ms', 'iterations-limit': 2 },
    // Committees come from the present epoch at once, so one missed ATX costs no layer of the next.
    'hare-eligibility': { 'eligibility-confidence-param': 0 },
    beacon: {
      'beacon-rounds-number': 2,
      'beacon-grace-period-duration': '1s',
      'beacon-proposal-duration': '2s',
      'beacon-first-voting-round-duration': '2s',
      'beacon-voting-round-duration': '1s',
      'beacon-weak-coin-round-duration': '1s',
    },
  };
}

const scratchFolder = () => mkdtempSync(join(tmpdir(), 'meshlight-network-'));

/**
 * Runs the built command, behind `launcher` if one is given. The result is the peer's own summary, with `log()`,
 * `health()` and `kill()`, which also removes its folder.
 */
export async function startPeer(args, { folder = scratchFolder(), launcher = [] } = {}) {
  const fixed = ['--data-folder', join(folder, 'peer'), '--port', '0', '--threads', '1', '--json'];
  const [program, ...rest] = [...launcher, process.execPath, COMMAND, 'peer', ...fixed, ...args];
  const child = spawn(program, rest);
  const ended = once(child, 'close');
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text));
  async function kill() {
    child.kill('SIGKILL');
    await ended;
    rmSync(folder, { recursive: true, force: true });
  }
  process.once('exit', () => child.kill('SIGKILL'));
  await expect.poll(() => output.stdout.endsWith('\n}\n') || child.exitCode !== null).toBe(true);
  if (child.exitCode !== null) throw new Error(`the peer did not start:\n${output.stderr}`);
  const summary = JSON.parse(output.stdout);
  const health = async () => (await fetch(`${summary.url}health`)).json();
  return { ...summary, log: () => output.stderr, health, kill };
}

/** A new network of `quickConfig`, whose one peer is its PoET, its faucet and a smesher of one unit. */
export async function startQuickNetwork({ leadMs = 5000 } = {}) {
  const folder = scratchFolder();
  const data = await DataFolder.open(join(folder, 'peer'));
  const faucet = walletAddress(toHex(ed25519.getPublicKey(fromHex((await data.keys()).faucet))));
  await data.close();
  const config = quickConfig({
    genesisMs: Date.now() + leadMs,
    label: `quick-${randomBytes(4).toString('hex')}`,
    accounts: { [formatAddress(faucet, HRP)]: String(10n ** 15n) },
  });
  const file = join(folder, 'network.json');
  const beacons = new Map([[2, 'a1b2c3d4']]);
  writeFileSync(file, writeNetworkFile(createInvite({ name: 'Quick network', config, beacons })));
  const services = ['--poet', '--poet-leaves', '1024', '--faucet', '--smesh', '--units', '1'];
  return startPeer(['--config', file, ...services], { folder });
}

export const isNetworkWorker = (worker) => /\/network-[^/]*\.js$/.test(worker.url());
export const statusMark = (page) => page.getByTestId('status-mark');
export const peerRows = (page, text) => page.getByTestId('peer').filter({ hasText: text });
/** The peer's file offers both transports, and whichever connects first is used. */
export const gatewayRows = (page) => peerRows(page, /Meshlight.*(WebSocket|WebRTC-direct).*direct/s);

/** From the review of an invitation to the network's screen. */
export async function accept(page) {
  await page.getByTestId('join').click();
  await page.waitForURL(/#\/networks\//);
}

export async function joinByLink(page, link) {
  await page.goto(link);
  await accept(page);
}

export const untilCurrent = (page) => expect(statusMark(page)).toHaveText('Current', PATIENT);

/** All from one moment. The layer and the hashes are null until a layer is executed. */
export function readStatus(page) {
  return page.evaluate(() => {
    const text = (id) => document.querySelector(`[data-testid="${id}"]`)?.textContent.trim() ?? null;
    const figure = (id) => text(id) && Number(text(id).replaceAll(',', ''));
    return {
      mark: text('status-mark'),
      address: text('address'),
      executedLayer: figure('executed-layer'),
      meshHash: text('mesh-hash'),
      stateHash: text('state-hash'),
      gossipCount: figure('gossip-count'),
    };
  });
}

/** Waits until all sources report one tip, at `fromLayer` or later, and gives it. A source is a page or a peer. */
export async function untilAgreed(sources, fromLayer = 0) {
  const read = async (source) => {
    const { executedLayer, meshHash, stateHash } = await (source.health?.() ?? readStatus(source));
    return { executedLayer, meshHash, stateHash };
  };
  let tip;
  await expect(async () => {
    const tips = await Promise.all(sources.map(read));
    [tip] = tips;
    expect(tip.executedLayer ?? -1).toBeGreaterThanOrEqual(fromLayer);
    expect(tips).toEqual(tips.map(() => tip));
  }).toPass({ ...PATIENT, intervals: [300] });
  return tip;
}

export async function startSmeshing(page, units) {
  if (units) await page.getByLabel('Your space').fill(String(units));
  await button(page, 'Start smeshing').click();
  await expect(page.getByTestId('smesher-state')).toHaveText('running');
}

/** Runs in the page, and keeps every real connection that it makes. */
export function recordConnections() {
  globalThis.connections = [];
  globalThis.RTCPeerConnection = class extends RTCPeerConnection {
    constructor(configuration) {
      super(configuration);
      globalThis.connections.push(this);
    }
  };
}

export const connectionsOf = (page) =>
  page.evaluate(() =>
    globalThis.connections.map((each) => ({
      state: each.connectionState,
      iceServers: each.getConfiguration().iceServers,
    })),
  );

/** Waits until the page's smesher has published its ATX for the epoch after the present one. */
export async function untilActiveNextEpoch(page) {
  await expect(async () => {
    const timeline = page.getByRole('region', { name: 'Timeline' });
    const epoch = Number(/· epoch (\d+)/.exec(await timeline.innerText())[1]);
    const titles = await timeline.locator('.atx .done').evaluateAll((bars) => bars.map(({ title }) => title));
    expect(titles.join()).toContain(`ATX for epoch ${epoch + 1},`);
  }).toPass({ ...PATIENT, intervals: [300] });
}
