import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ChainTables } from '../../../src/platform/browser/chain-tables.ts';
import { readJson, STEADY } from '../../support/data.ts';

const expected = readJson(join(STEADY, 'expected.json'));
const tablesOf = (change = {}) =>
  new ChainTables({ ...expected, network: { hrp: 'stest', layersPerEpoch: 4 }, warnings: [], ...change });
const total = (rows, field) => rows.reduce((sum, row) => sum + BigInt(row[field]), 0n);

function allRows(tables, table, query = {}) {
  const { pageCount } = tables.rows(table, query);
  return Array.from({ length: pageCount }, (_, page) => tables.rows(table, { ...query, page }).rows).flat();
}

describe('the tables of a chain', () => {
  const tables = tablesOf();

  it('pages through every account once, richest first, with its template named', () => {
    const rows = allRows(tables, 'accounts');
    const richestFirst = expected.accounts.toSorted((a, b) => Number(BigInt(b.balance) - BigInt(a.balance)));
    expect(rows.map(({ address }) => address)).toEqual(richestFirst.map(({ address }) => address));
    expect(new Set(rows.map(({ kind }) => kind))).toEqual(
      new Set(['wallet', 'multisig', 'vesting', 'vault', null]),
    );
  });

  it('gives the last page for one past the end', () => {
    expect(tables.rows('accounts', { page: 99 })).toMatchObject({ page: 1, offset: 20, matchCount: 31 });
    expect(tables.rows('accounts', { text: 'nobody', page: 1 })).toMatchObject({ page: 0, rows: [] });
  });

  it('adds up the same rewards by layer and by smesher', () => {
    const paid = total(
      expected.layers.flatMap(({ rewards }) => rewards),
      'paid',
    );
    expect(total(allRows(tables, 'layers'), 'paid')).toBe(paid);
    expect(total(allRows(tables, 'smeshers'), 'paid')).toBe(paid);
  });

  it('finds an id however it was pasted', () => {
    const { block, layer } = expected.layers[5];
    expect(tables.rows('layers', { text: ` 0x${block.toUpperCase()} ` }).rows).toMatchObject([{ layer }]);
  });

  it('reads a number as a layer, and keeps its results in execution order', () => {
    const { results } = expected.layers.find(({ layer }) => layer === 16);
    expect(allRows(tables, 'results', { text: '16' })).toMatchObject(results);
    expect(allRows(tables, 'results', { layer: 16 })).toMatchObject(results);
  });

  it('marks a malicious smesher, even one with no ATX', () => {
    const malicious = [expected.atxs[0].smesher, 'ab'.repeat(32)];
    expect(tablesOf({ malicious }).rows('smeshers', { text: 'malicious' }).rows).toMatchObject([
      { id: malicious[0], isMalicious: true, latestAtx: { publishEpoch: 7 } },
      { id: malicious[1], isMalicious: true, latestAtx: null },
    ]);
  });

  it('bounds the warnings that it hands to the page', () => {
    const { summary } = tablesOf({ layers: [], warnings: Array(1000).fill('a warning') });
    expect(summary).toMatchObject({ lastLayer: null, warningCount: 1000, firstWarnings: { length: 50 } });
  });
});
