// A recording of tests/interop/mixed.interop.ts. The gossip is what came through the Go node, and the results are Go's.
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeChain } from '../../src/node/chain/describe.ts';
import { verifyArchive } from '../../src/node/index.ts';
import { readJson, ROOT } from '../support/data.ts';
import { localHost } from '../support/hosts.ts';
import { observe } from '../support/observer.ts';

const MIXED = join(ROOT, 'tests/fixtures/mixed');
const expected = readJson(join(MIXED, 'expected.json'));

const inOrder = (rewards) =>
  rewards.toSorted((a, b) => a.layer - b.layer || a.smesher.localeCompare(b.smesher));

function expectGoResults(report) {
  const layers = report.layers.slice(0, expected.layers.length);
  expect(layers).toMatchObject(expected.layers);
  const rewards = layers.flatMap(({ layer, rewards }) =>
    rewards.map(({ smesher, paid }) => ({ layer, smesher, paid })),
  );
  expect(inOrder(rewards)).toEqual(inOrder(expected.rewards));
  expect(report.beacons).toMatchObject(expected.beacons);
  expect(report.malicious).toEqual(expected.malicious);
}

describe('five epochs of Meshlight smeshers with a Go minority', () => {
  it("give Go's results from the archive", async () => {
    const report = await verifyArchive(localHost(), createReadStream(join(MIXED, 'chain.jsonl.gz')));
    expectGoResults(report);
    for (const epoch of [1, 2, 3, 4, 5]) {
      const atxs = report.atxs.filter(({ publishEpoch }) => publishEpoch === epoch);
      const weightOf = (some) => some.reduce((sum, { weight }) => sum + Number(weight), 0);
      const goShare =
        weightOf(atxs.filter(({ smesher }) => expected.goSmeshers.includes(smesher))) / weightOf(atxs);
      expect(goShare).toBeGreaterThan(0);
      expect(goShare).toBeLessThan(1 / 3);
    }
  });

  it("give Go's results to an observer that builds each block and beacon from the gossip", async () => {
    const { chain, refusals } = await observe(MIXED);
    expectGoResults(describeChain(chain));
    expect(refusals.filter(({ error }) => error.name === 'InvalidError')).toEqual([]);
  });
});
