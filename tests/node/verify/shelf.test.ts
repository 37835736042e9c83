import { createReadStream, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ChainShelf, verifyArchive } from '../../../src/node/index.ts';
import { utf8 } from '../../../src/protocol/codec/bytes.ts';
import { loadChain } from '../../support/chains.ts';
import { STEADY } from '../../support/data.ts';
import { archiveOf, goFields, localHost } from '../../support/hosts.ts';

const chain = loadChain();
const PATH = join(STEADY, 'chain.jsonl.gz');

async function stocked(options) {
  const host = localHost();
  const shelf = new ChainShelf(host);
  const { entry } = await shelf.verify(createReadStream(PATH, { highWaterMark: 4096 }), 'steady', options);
  return { host, shelf, entry, contents: await host.store.scan('') };
}

describe('the shelf', () => {
  it("keeps Go's results, and exports a chain that gives them again", async () => {
    const { host, entry } = await stocked();
    const reopened = new ChainShelf(host);
    expect(await reopened.list()).toEqual([entry]);
    expect(entry).toMatchObject({ lastLayer: 31, meshHash: chain.expected.layers.at(-1).meshHash });
    const { report } = await reopened.load(entry.fingerprint);
    expect(goFields(report)).toEqual(chain.expected);
    expect(await verifyArchive(host, reopened.export(entry.fingerprint))).toEqual(report);
  });

  it('reports progress that never falls and ends at 1', async () => {
    const fractions = [];
    await stocked({ sizeBytes: statSync(PATH).size, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(new Set(fractions).size).toBeGreaterThan(20);
    expect(fractions.at(-1)).toBe(1);
  });

  it('is left byte for byte as it was by a refusal, a cancel and a full disk', async () => {
    const { host, shelf, contents } = await stocked();
    const forged = archiveOf(chain, chain.objects.slice(1));
    await expect(shelf.verify(forged, 'forged')).rejects.toMatchObject({ code: 'missing.poet' });

    const controller = new AbortController();
    const onProgress = ({ line }) => line > 100 && controller.abort();
    const cancelled = shelf.verify(createReadStream(PATH), 'again', {
      signal: controller.signal,
      onProgress,
    });
    await expect(cancelled).rejects.toMatchObject({ name: 'AbortError' });

    const write = host.store.write.bind(host.store);
    host.store.write = (batch) => (batch.length > 1 ? Promise.reject(new Error('disk full')) : write(batch));
    await expect(shelf.verify(createReadStream(PATH), 'again')).rejects.toThrow('disk full');
    expect(await host.store.scan('')).toEqual(contents);
  });

  it('warns when a known genesis id comes with other balances, and keeps both', async () => {
    const { shelf, entry } = await stocked();
    const { config } = chain.header;
    const header = { ...chain.header, config: { ...config, genesis: { ...config.genesis, accounts: {} } } };
    const { report } = await shelf.verify(archiveOf({ header }, []), 'edited');
    expect(report.genesisId).toBe(entry.genesisId);
    expect(report.warnings).toEqual([expect.stringContaining(entry.fingerprint)]);
    expect(await shelf.list()).toHaveLength(2);
  });

  it('says when a shorter chain replaces a longer, and frees what it no longer holds', async () => {
    const { host, shelf, entry, contents } = await stocked();
    const { report } = await shelf.verify(archiveOf(chain, []), 'bare');
    expect(report.warnings).toEqual([expect.stringContaining('reached layer 31')]);
    expect(await host.store.scan('')).toHaveLength(contents.length);
    await shelf.remove(entry.fingerprint);
    expect(await host.store.scan('')).toEqual([]);
  });

  it("refuses a newer release's data untouched", async () => {
    const { host, shelf, entry } = await stocked();
    await host.store.write([[`shelf/entry/${entry.fingerprint}`, utf8('{"version":2}')]]);
    const contents = await host.store.scan('');
    await expect(shelf.list()).rejects.toMatchObject({ code: 'store.newer' });
    await expect(shelf.verify(createReadStream(PATH), 'again')).rejects.toMatchObject({
      code: 'store.newer',
    });
    expect(await host.store.scan('')).toEqual(contents);
  });
});
