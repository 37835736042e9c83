// Runs a command in a new network namespace that holds only `lo`, so that nothing it starts can reach another host.
import { spawn, spawnSync } from 'node:child_process';
import { constants } from 'node:os';

const BRING_UP = 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up';

function fail(message) {
  console.error(`loopback: ${message}`);
  process.exit(2);
}

const command = process.argv.slice(2);
if (command.length === 0) fail('usage: node scripts/loopback.js COMMAND [ARGUMENT...]');
if (process.platform !== 'linux') fail('network namespaces exist only on Linux; the command was not run');

const flags = process.getuid() === 0 ? '-n' : '-rn';
const trial = spawnSync('unshare', [flags, 'sh', '-c', BRING_UP], { encoding: 'utf8' });
if (trial.status !== 0) {
  fail(
    `cannot make a network namespace (${trial.error?.message ?? trial.stderr.trim()}); the command was not run.\n` +
      'It takes `unshare` from util-linux, `ip` from iproute2, and either root or unprivileged user namespaces.',
  );
}

const child = spawn('unshare', [flags, 'sh', '-c', `${BRING_UP} && exec "$@"`, 'loopback', ...command], {
  stdio: 'inherit',
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
