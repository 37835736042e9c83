// A live go-spacemesh network, from the programs in $GO_BIN: go-spacemesh, gen-p2p-identity, poet, postcli and
// post-service. It runs only in a loopback namespace. Set $GO_KEEP to keep its folder, with each program's log.
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { layerStartMs } from '../../src/protocol/calendar.ts';
import { addressFromHash, formatAddress } from '../../src/protocol/codec/address.ts';
import { stringifyJson } from '../../src/protocol/codec/text.ts';
import { readConfig } from '../../src/protocol/config/index.ts';
import { goApi } from './go-api.ts';
import { localConfig, merged, networkConfig } from './go-config.ts';
import { isLoopbackOnly } from './namespace.ts';

export const hasGo = Boolean(process.env.GO_BIN);

/** The limit is a smesher's proof, which must fit into two layers together with its check. */
const LAYER_SECONDS = Number(process.env.GO_LAYER_SECONDS ?? 12);
const CPU_PROVIDER = 4294967295;
const START_MS = 60_000;
/** Below the ports that the kernel hands out. The namespace is shared only with Vitest's other workers. */
let nextPort = 17_000 + 1000 * Number(process.env.VITEST_POOL_ID ?? 0);

const program = (name) => resolve(process.env.GO_BIN, name);
const runToEnd = (name, args) => promisify(execFile)(program(name), args.map(String));
const flags = (dashes, values) => Object.entries(values).map(([name, value]) => `${dashes}${name}=${value}`);

/** Serves the beacons that the network's operator supplies, as Go's bootstrap files. */
async function serveBeacons(beacons) {
  const server = createServer((request, response) => {
    const number = Number(/\/epoch-(\d+)-update-bs$/.exec(request.url)?.[1]);
    if (!beacons.has(number)) return void response.writeHead(404).end();
    const version = 'https://spacemesh.io/bootstrap.schema.json.1.0';
    response.end(JSON.stringify({ version, data: { epoch: { number, beacon: beacons.get(number) } } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

class GoNetwork {
  /** Each is `{id, address, folder, coinbase, smeshers, api, log()}`. */
  nodes = [];
  /** `{url, pubkey}`, the key in base64. */
  poet;
  folder = fs.mkdtempSync(join(tmpdir(), 'meshlight-go-'));
  #children = [];
  #beaconServer;

  /** `config` is what every node shares, as an archive's first line holds it. */
  constructor(config, beacons) {
    Object.assign(this, { config, beacons, params: readConfig(config).params });
  }

  async start(nodes, poet) {
    this.#beaconServer = await serveBeacons(this.beacons);
    this.poet = poet ?? (await this.#startPoet());
    for (const node of nodes) await this.addNode(node);
  }

  /**
   * @param units The size of each of its smeshers; none for a node that only follows.
   * @param bootnodes The Go nodes so far, unless given.
   * @param config Changes for this node alone.
   */
  async addNode({ units = [], bootnodes = this.nodes.map(({ address }) => address), config = {} } = {}) {
    const name = `node-${this.nodes.length}`;
    const folder = join(this.folder, name);
    const ports = Object.fromEntries(
      ['p2p', 'public', 'private', 'post', 'json'].map((use) => [use, nextPort++]),
    );
    const id = (await runToEnd('gen-p2p-identity', [join(folder, 'p2p')])).stdout.trim();
    const smeshers = [];
    for (const [index, size] of units.entries()) smeshers.push(await this.#makeSmesher(folder, index, size));

    const coinbase = formatAddress(addressFromHash(randomBytes(32)), this.params.hrp);
    const bootstrapUrl = `http://127.0.0.1:${this.#beaconServer.address().port}`;
    const local = localConfig({ folder, ports, bootnodes, bootstrapUrl, poet: this.poet, coinbase });
    const path = join(folder, 'config.json');
    fs.writeFileSync(path, stringifyJson(merged(merged(this.config, local), config)));
    const running = this.#launch(name, 'go-spacemesh', ['--preset', this.config.preset, '--config', path]);
    const api = goApi(`http://127.0.0.1:${ports.json}`);
    await running.until(() => api.status());
    for (const [index, { data }] of smeshers.entries())
      this.#startProver(`${name}-post-${index}`, data, ports.post);

    const address = `${local.p2p.listen}/p2p/${id}`;
    const node = {
      id,
      address,
      folder,
      coinbase,
      api,
      smeshers: smeshers.map(({ id }) => id),
      log: running.log,
    };
    this.nodes.push(node);
    return node;
  }

  untilLayer(layer) {
    return sleep(Math.max(0, layerStartMs(this.params, layer) - Date.now()));
  }

  async stop() {
    this.#beaconServer?.close();
    this.#beaconServer?.closeAllConnections();
    for (const { child } of this.#children) child.kill('SIGKILL');
    await Promise.all(this.#children.map(({ ended }) => ended));
    if (process.env.GO_KEEP) console.log(`The Go network's files are in ${this.folder}`);
    else fs.rmSync(this.folder, { recursive: true, force: true });
  }

  async #startPoet() {
    const { layerMs, layersPerEpoch, genesisTimeMs, poet } = this.params;
    const rest = `127.0.0.1:${nextPort++}`;
    const args = flags('--', {
      poetdir: join(this.folder, 'poet'),
      'genesis-time': new Date(genesisTimeMs).toISOString(),
      'epoch-duration': `${layerMs * layersPerEpoch}ms`,
      'phase-shift': `${poet.phaseShiftMs}ms`,
      'cycle-gap': `${poet.cycleGapMs}ms`,
      restlisten: rest,
      rpclisten: `127.0.0.1:${nextPort++}`,
      'pow-difficulty': 4,
    });
    // It keeps a core busy for as long as a round runs.
    const running = this.#launch('poet', 'poet', args, ['nice', '-n', '39']);
    const url = `http://${rest}`;
    const pubkey = await running.until(async () => {
      const { servicePubkey } = await (await fetch(`${url}/v1/info`)).json();
      return servicePubkey ?? Promise.reject(new Error('no key yet'));
    });
    return { url, pubkey };
  }

  async #makeSmesher(nodeFolder, index, numUnits) {
    const { goldenAtx, post } = this.params;
    const data = join(nodeFolder, `post-${index}`);
    const { labelsPerUnit, scryptN } = post;
    const settings = { datadir: data, commitmentAtxId: goldenAtx, numUnits, labelsPerUnit, scryptN };
    await runToEnd('postcli', [...flags('-', { ...settings, provider: CPU_PROVIDER }), '-yes']);
    const key = fs.readFileSync(join(data, 'identity.key'), 'utf8');
    fs.mkdirSync(join(nodeFolder, 'identities'), { recursive: true });
    fs.writeFileSync(join(nodeFolder, 'identities', `smesher-${index}.key`), key);
    return { id: key.trim().slice(64), data };
  }

  #startProver(name, data, port) {
    const { minUnits, maxUnits, k1, k2, powDifficulty, scryptN } = this.params.post;
    const args = flags('--', {
      dir: data,
      address: `http://127.0.0.1:${port}`,
      'reconnect-interval-s': 1,
      'min-num-units': minUnits,
      'max-num-units': maxUnits,
      k1,
      k2,
      'pow-difficulty': powDifficulty,
      threads: 1,
      nonces: 16,
      'randomx-mode': 'light',
    });
    this.#launch(name, 'post-service', [...args, '-n', String(scryptN)]);
  }

  /** The kernel kills the program when this process dies, however that happens. */
  #launch(name, command, args, wrapper = []) {
    const path = join(this.folder, `${name}.log`);
    const output = fs.openSync(path, 'a');
    const child = spawn('setpriv', ['--pdeathsig', 'KILL', ...wrapper, program(command), ...args], {
      cwd: this.folder,
      env: { PATH: process.env.PATH, LD_LIBRARY_PATH: program('.'), HOME: this.folder },
      stdio: ['ignore', output, output],
      // Linux shares the CPU out by session first, so `nice` has no effect on a program that has its own.
      detached: wrapper.length === 0,
    });
    fs.closeSync(output);
    let hasEnded = false;
    const ended = once(child, 'exit')
      .catch((error) => fs.appendFileSync(path, String(error)))
      .finally(() => (hasEnded = true));
    this.#children.push({ child, ended });
    const log = () => fs.readFileSync(path, 'utf8');

    async function until(probe) {
      for (const endMs = Date.now() + START_MS; ; await sleep(200)) {
        try {
          return await probe();
        } catch (cause) {
          if (hasEnded || Date.now() > endMs)
            throw new Error(`${name} did not start:\n${log().slice(-2000)}`, { cause });
        }
      }
    }
    return { log, until };
  }
}

/**
 * Blocks start with layer 9. Call `stop()` on the result.
 * @param nodes What `addNode` takes, for each node to start with.
 * @param leadSeconds The time until genesis, in which every smesher must start and make its first proof.
 * @param config Changes to the shared config, such as `genesis.accounts`.
 * @param poet `{url, pubkey}` of a PoET to use in place of Go's.
 */
export async function startGoNetwork({
  nodes = [{ units: [2] }, { units: [2] }],
  layerSeconds = LAYER_SECONDS,
  leadSeconds = 20,
  beacons = new Map([[2, 'a1b2c3d4']]),
  config = {},
  poet = undefined,
} = {}) {
  if (!isLoopbackOnly())
    throw new Error(
      'Go programs run only in a network namespace that holds only lo: use scripts/loopback.js',
    );
  const genesisMs = Date.now() + leadSeconds * 1000;
  const network = new GoNetwork(merged(networkConfig({ genesisMs, layerSeconds }), config), beacons);
  try {
    await network.start(nodes, poet);
  } catch (error) {
    await network.stop();
    throw error;
  }
  return network;
}
