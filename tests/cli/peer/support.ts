// Peers in processes of their own, on loopback ports of the kernel's choice.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, vi } from 'vitest';
import { builtCommand } from '../../support/command.ts';

export const until = (probe) => vi.waitUntil(probe, { timeout: 240_000, interval: 200 });

export const getJson = async (url) => (await fetch(url)).json();

/** `start(folder, ...args)` resolves once the peer is serving. `refusal` is for a start that must fail. */
export function builtPeer() {
  const { run, at } = builtCommand();
  const children = [];
  // After hooks run in reverse, so the peers are gone before their folders are.
  afterAll(() => Promise.all(children.map(({ child, ended }) => (child.kill('SIGKILL'), ended))));
  const argsOf = (folder, args) => [
    'peer',
    '--data-folder',
    at(folder),
    '--port',
    '0',
    '--threads',
    '1',
    ...args,
  ];

  async function launch(args, isReady) {
    const child = spawn(process.execPath, [at('cli/meshlight.js'), ...args]);
    const ended = once(child, 'close');
    children.push({ child, ended });
    const output = { stdout: '', stderr: '' };
    for (const name of Object.keys(output))
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    await until(() => isReady(output.stdout) || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error(`the peer did not start:\n${output.stderr}`);
    const stop = async (signal = 'SIGTERM') => (child.kill(signal), (await ended)[0]);
    return { output, stop };
  }

  async function start(folder, ...args) {
    const peer = await launch(argsOf(folder, ['--json', '--log-format', 'json', ...args]), (text) =>
      text.endsWith('\n}\n'),
    );
    const summary = JSON.parse(peer.output.stdout);
    const records = () =>
      peer.output.stderr
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    return { ...peer, ...summary, records, health: () => getJson(`${summary.url}health`) };
  }

  const startForPeople = (folder, ...args) =>
    launch(argsOf(folder, args), (text) => text.includes('Join link'));
  const refusal = (folder, ...args) => run(argsOf(folder, args));
  return { at, start, startForPeople, refusal };
}
