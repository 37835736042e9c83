import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/data.ts';
import { startGoNetwork } from '../support/go-network.ts';
import { isLoopbackOnly } from '../support/namespace.ts';

const loopback = (command, env = process.env) =>
  spawnSync(process.execPath, ['scripts/loopback.js', ...command], { cwd: ROOT, encoding: 'utf8', env });
const canUnshare = loopback(['true']).status === 0;

describe('scripts/loopback.js', () => {
  test.skipIf(!canUnshare)('runs the command with only lo, and passes its exit code on', () => {
    const script = 'console.log(Object.keys(os.networkInterfaces()).join()); process.exit(7)';
    expect(loopback([process.execPath, '-e', script])).toMatchObject({ stdout: 'lo\n', status: 7 });
  });

  test('without its tools it says so, and runs nothing', () => {
    const { status, stdout, stderr } = loopback([process.execPath, '-p', '1'], { PATH: '/nonexistent' });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain('the command was not run');
  });
});

test.skipIf(isLoopbackOnly())('no Go network starts outside such a namespace', async () => {
  // Were the guard to fail, this network would still have no program to start.
  await expect(startGoNetwork({ nodes: [], poet: {} })).rejects.toThrow('scripts/loopback.js');
});
