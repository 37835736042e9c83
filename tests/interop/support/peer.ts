// The built `meshlight peer` in a process of its own, as a host runs it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { bootstrapFileOf } from '../../../src/node/invite/beacons.ts';
import { ROOT } from '../../support/data.ts';
import { merged } from '../../support/go-config.ts';

const COMMAND = join(ROOT, 'dist/cli/meshlight.js');
const START_MS = 60_000;

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Its data and its log go to `folder/name` and `folder/name.log`. The result is the peer's own summary, with `tcp`
 * (its address for Go), `pid`, `layers()`, `warnings()` and `stop()`.
 */
export async function startPeer(folder, name, args) {
  const logPath = join(folder, `${name}.log`);
  const logFile = fs.openSync(logPath, 'a');
  const fixed = ['--data-folder', join(folder, name), '--port', 0, '--json'];
  const logging = ['--log-format', 'json', '--log-level', 'debug'];
  // The kernel kills it when this process dies, however that happens.
  const command = ['--pdeathsig', 'KILL', process.execPath, COMMAND, 'peer', ...fixed, ...logging, ...args];
  const child = spawn('setpriv', command.map(String), { stdio: ['ignore', 'pipe', logFile], detached: true });
  fs.closeSync(logFile);
  const ended = once(child, 'exit');
  const log = () => fs.readFileSync(logPath, 'utf8');
  const records = () => log().split('\n').map(parsed).filter(Boolean);

  let printed = '';
  child.stdout.on('data', (chunk) => (printed += chunk));
  for (const endMs = Date.now() + START_MS; !parsed(printed); await sleep(50))
    if (child.exitCode !== null || Date.now() > endMs) throw new Error(`${name} did not start:\n${log()}`);
  const summary = parsed(printed);

  return {
    ...summary,
    tcp: summary.addresses.find((address) => /\/tcp\/\d+\/p2p\//.test(address)),
    pid: child.pid,
    /** The last word of its log on each layer. */
    layers() {
      const executed = records().filter(({ message }) => message === 'executed a layer');
      return [...new Map(executed.map((record) => [record.layer, record])).values()];
    },
    warnings: () => records().filter(({ level }) => level === 'warn' || level === 'error'),
    async stop() {
      child.kill();
      await ended;
    },
  };
}

/** The arguments with which a peer joins a network of `startGoNetwork`. */
export function joining({ folder, config, beacons }, changes = {}) {
  const write = (name, value) => (
    fs.writeFileSync(join(folder, name), JSON.stringify(value)),
    join(folder, name)
  );
  const files = Array.from(beacons, ([epoch, beacon]) =>
    write(`beacon-${epoch}.json`, bootstrapFileOf({ epoch, beacon })),
  );
  return ['--config', write('meshlight.json', merged(config, changes)), '--beacons', ...files];
}

/** The peer's own PoET, in the form that `startGoNetwork` takes. */
export async function poetOf(peer) {
  const url = `${peer.url}poet`;
  const { servicePubkey } = await (await fetch(`${url}/v1/info`)).json();
  return { url, pubkey: servicePubkey };
}
