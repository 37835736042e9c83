// `npm run bench [-- NAME...]`: each figure beside its peer's from the same run. docs/performance.md has the method.
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { findOrInstallChromium } from '../../scripts/chromium.js';
import { GO_DATA, ROOT, STEADY } from '../support/data.ts';
import { firstRewardInPage, verifyInPage, withKernelWorker } from './browser.ts';
import { workloads } from './kernels.ts';
import { measureCommand, medianOf, ownCpuSeconds } from './measure.ts';
import { holdClients, syncRecorded } from './network.ts';
import { nativeHashRate, peerName, postcliRate } from './peers.ts';

const RUNS = Number(process.env.RUNS ?? 3);
const LABELS = 2048;
const HASHES = 32;
/** Go takes as much CPU time to sync `crowd` as postcli takes to make this many labels. */
const CROWD_IN_LABELS = 7200;
/** What a new Go node took to sync `crowd` on a two-core AMD EPYC machine. */
const GO_SYNC_SECONDS = 30;
const CLIENTS = 200;

const row = (name, figure, note = '') =>
  console.log(`  ${name.padEnd(40)} ${figure.padEnd(16)} ${note}`.trimEnd());
const blocking = ({ longestTaskMs }) =>
  `longest page task ${longestTaskMs ? `${longestTaskMs} ms` : 'under 50 ms'}`;

/** The three take turns, so that a machine whose speed drifts favours none of them. */
async function compareRates(workload, count, peer, peerRate) {
  await withKernelWorker(async (inChromium) => {
    const inNode = (name, amount) => ownCpuSeconds(() => workloads[name](amount));
    for (const run of [inNode, inChromium]) await run(workload, count / 4);
    const rounds = [];
    for (let run = 0; run < RUNS; run++) {
      const peerPerSecond = await peerRate(count);
      rounds.push([
        peerPerSecond,
        count / (await inNode(workload, count)),
        count / (await inChromium(workload, count)),
      ]);
    }
    const [theirs, ...ours] = [0, 1, 2].map(
      (who) => rounds.map((round) => round[who]).sort((a, b) => a - b)[RUNS >> 1],
    );
    row(peerName(peer), theirs.toFixed(1));
    ['Node', 'Chromium'].forEach((name, i) =>
      row(name, ours[i].toFixed(1), `${(ours[i] / theirs).toFixed(2)}x`),
    );
  });
}

const BENCHMARKS = {
  async labels() {
    console.log('Labels at N = 8192, per CPU-second');
    await compareRates('labels', LABELS, 'postcli', postcliRate);
  },

  async randomx() {
    console.log('RandomX hashes in light mode, per CPU-second');
    await compareRates('hashes', HASHES, 'randomx-benchmark', nativeHashRate);
  },

  async verify() {
    const crowd = join(GO_DATA, 'chains/crowd/chain.jsonl.gz');
    const archive = existsSync(crowd) ? crowd : join(STEADY, 'chain.jsonl.gz');
    console.log(
      archive === crowd ? 'Verifying crowd' : 'Verifying steady, as crowd is absent; it has no peer figure',
    );
    const goSeconds =
      archive === crowd && CROWD_IN_LABELS / (await medianOf(RUNS, () => postcliRate(LABELS)));
    if (goSeconds) row(`Go's sync, by ${peerName('postcli')}`, `${goSeconds.toFixed(1)} CPU-s`);
    const runs = {
      Node: () => measureCommand(process.execPath, [join(ROOT, 'dist/cli/meshlight.js'), 'verify', archive]),
      Chromium: () => verifyInPage(archive),
    };
    for (const [name, run] of Object.entries(runs)) {
      const result = await medianOf(RUNS, run, ({ cpuSeconds }) => cpuSeconds);
      const notes = [
        goSeconds && `${(result.cpuSeconds / goSeconds).toFixed(2)}x Go's time`,
        `${result.seconds.toFixed(1)} s`,
        `${result.megabytes.toFixed(0)} MB`,
        name === 'Chromium' && blocking(result),
      ];
      row(name, `${result.cpuSeconds.toFixed(1)} CPU-s`, notes.filter(Boolean).join(', '));
    }
  },

  async sync() {
    const crowd = join(GO_DATA, 'chains/crowd');
    const hasCrowd = existsSync(crowd);
    console.log(
      hasCrowd ? 'Syncing crowd from a peer' : 'Syncing steady, as crowd is absent; it has no peer figure',
    );
    if (hasCrowd) row('go-spacemesh, stated baseline', `${GO_SYNC_SECONDS.toFixed(1)} s`);
    const result = await medianOf(
      RUNS,
      () => syncRecorded(hasCrowd ? crowd : STEADY),
      ({ seconds }) => seconds,
    );
    row(
      'Chromium',
      `${result.seconds.toFixed(1)} s`,
      `${result.cpuSeconds.toFixed(1)} CPU-s, ${result.megabytes.toFixed(0)} MB, ${blocking(result)}`,
    );
  },

  async clients() {
    console.log(`One smeshing peer with ${CLIENTS} clients, against a goal of 1000 MB`);
    const { megabytes, leastHeard } = await holdClients(CLIENTS);
    row('meshlight peer', `${megabytes.toFixed(0)} MB`, `each client heard at least ${leastHeard} messages`);
  },

  async sandbox() {
    console.log('From the click to the first sandbox reward, against a goal of 60 s');
    const result = await firstRewardInPage();
    row(
      'Chromium',
      `${result.seconds.toFixed(1)} s`,
      `${result.megabytes.toFixed(0)} MB, ${blocking(result)}`,
    );
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown || process.platform !== 'linux') {
  console.error(
    unknown ? `Choose among: ${Object.keys(BENCHMARKS).join(', ')}.` : 'The benchmarks need Linux.',
  );
  process.exit(2);
}
process.env.CHROMIUM_PATH = await findOrInstallChromium();
console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}, median of ${RUNS}`);
for (const name of names) {
  console.log();
  await BENCHMARKS[name]();
}
