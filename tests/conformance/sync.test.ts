import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eventsOf } from '../node/network/world.ts';
import { joinRecorded, recordedServer } from '../node/sync/recorded-peer.ts';
import { loadChain } from '../support/chains.ts';
import { listGoData } from '../support/data.ts';
import { goFields } from '../support/hosts.ts';

const folders = listGoData('chains').filter((folder) => existsSync(join(folder, 'chain.jsonl.gz')));

if (folders.length === 0) it.skip('sync from recorded chains');

describe.each(folders.map((folder) => [basename(folder), folder]))('a node that syncs %s', (_, folder) => {
  async function sync(without) {
    const chain = loadChain(folder);
    const { member, untilSynced } = await joinRecorded(chain, {
      go: { server: recordedServer(chain, without) },
    });
    await untilSynced();
    expect(eventsOf(member, 'peer-dropped')).toEqual([]);
    return { ...chain, report: member.node.report() };
  }

  it("reaches Go's results", async () => {
    const { report, expected } = await sync([]);
    expect(goFields(report)).toEqual(goFields(expected));
  });

  it('reaches all but the newest layers from a peer that has erased its certificates', async () => {
    const { report, expected, params } = await sync(['certificate']);
    expect(report.layers).toEqual(expected.layers.slice(0, report.layers.length));
    expect(report.layers.length).toBeGreaterThanOrEqual(expected.layers.length - 2 * params.tortoise.hdist);
  });
});
