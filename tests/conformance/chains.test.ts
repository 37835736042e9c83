import { createReadStream, existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeChain } from '../../src/node/chain/describe.ts';
import { verifyArchive } from '../../src/node/index.ts';
import { loadChain } from '../support/chains.ts';
import { listGoData } from '../support/data.ts';
import { archiveOf, goFields, localHost } from '../support/hosts.ts';
import { observe } from '../support/observer.ts';

const folders = listGoData('chains').filter((folder) => existsSync(join(folder, 'chain.jsonl.gz')));

if (folders.length === 0) it.skip('recorded chains');

describe.each(folders.map((folder) => [basename(folder), folder]))('the chain %s', (_, folder) => {
  it("gives Go's results", async () => {
    const report = await verifyArchive(localHost(), createReadStream(join(folder, 'chain.jsonl.gz')));
    expect(goFields(report)).toEqual(goFields(loadChain(folder).expected));
  });

  it('reaches the same blocks by ballots alone, in all but the newest layers', async () => {
    const chain = loadChain(folder);
    const objects = chain.objects.filter(({ type }) => type !== 'certificate');
    const { layers, checked } = await verifyArchive(localHost(), archiveOf(chain, objects));
    const { expected, params } = chain;
    expect(checked.certificates).toBe(0);
    expect(layers).toEqual(expected.layers.slice(0, layers.length));
    expect(layers.length).toBeGreaterThanOrEqual(expected.layers.length - 2 * params.tortoise.hdist);
  });

  it.skipIf(!existsSync(join(folder, 'gossip.jsonl.gz')))(
    "gives an observer of its gossip Go's blocks, certificates and beacons",
    async () => {
      const { expected, objects, header } = loadChain(folder);
      const { chain, refusals } = await observe(folder);
      const report = describeChain(chain);
      expect(report.layers).toEqual(expected.layers);
      expect(report.accounts).toEqual(expected.accounts);
      expect(report.malicious).toEqual(expected.malicious);
      expect(refusals.filter(({ error }) => error.name === 'InvalidError')).toEqual([]);

      const countOf = (records, wanted) => records.filter(({ type }) => type === wanted).length;
      expect(countOf(chain.log.records, 'certificate')).toBeGreaterThanOrEqual(
        countOf(objects, 'certificate'),
      );
      // Only the protocol's own outcome is logged, and not a beacon that ballots gave.
      const workedOut = Object.keys(expected.beacons).length - header.beacons.size;
      expect(report.beacons).toEqual(expected.beacons);
      expect(countOf(chain.log.records, 'beacon')).toBeGreaterThanOrEqual(workedOut);
    },
  );
});
