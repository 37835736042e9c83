// The native programs in $GO_BIN, measured in this run, or else what they once did on a two-core AMD EPYC machine.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureCommand } from './measure.ts';

const BASELINE = { labelsPerSecond: 500, hashesPerSecond: 26 };
const CPU_PROVIDER = '4294967295';

function peerProgram(name) {
  const path = process.env.GO_BIN && join(process.env.GO_BIN, name);
  return path && existsSync(path) ? path : null;
}

export const peerName = (name) => (peerProgram(name) ? name : `${name}, stated baseline`);

/** Labels for each second of CPU time. */
export async function postcliRate(count) {
  const postcli = peerProgram('postcli');
  if (!postcli) return BASELINE.labelsPerSecond;
  const folder = mkdtempSync(join(tmpdir(), 'meshlight-bench-'));
  try {
    const size = ['-numUnits', '4', '-labelsPerUnit', String(count / 4), '-scryptN', '8192'];
    const identity = ['-id', '11'.repeat(32), '-commitmentAtxId', '22'.repeat(32)];
    const args = ['-provider', CPU_PROVIDER, '-datadir', folder, '-yes', ...size, ...identity];
    return count / (await measureCommand(postcli, args)).cpuSeconds;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Light mode with the native compiler and AES, less the making of its cache. */
export async function nativeHashRate(count) {
  const benchmark = peerProgram('randomx-benchmark');
  if (!benchmark) return BASELINE.hashesPerSecond;
  const cpuFor = async (nonces) =>
    (await measureCommand(benchmark, ['--verify', '--auto', '--nonces', String(nonces)])).cpuSeconds;
  return count / ((await cpuFor(count + 1)) - (await cpuFor(1)));
}
