import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { LevelStore } from '../../../src/platform/headless/level-store.ts';
import { storeContract } from '../../support/port-contracts.ts';

let path, store;
beforeEach(async () => {
  path = mkdtempSync(join(tmpdir(), 'meshlight-level-'));
  store = await LevelStore.open(path);
});
afterEach(async () => {
  await store.close();
  rmSync(path, { recursive: true });
});

it.each(Object.entries(storeContract))('%s', (_, check) => check(store));

it('keeps a scan within its prefix, wherever it is told to start', async () => {
  await store.write(['a', 'b', 'k/1', 'y', 'z'].map((key) => [key, Uint8Array.of(1)]));
  for (const options of [{ after: 'a' }, { after: 'z', reverse: true }])
    expect(await store.scan('k/', options)).toEqual([['k/1', Uint8Array.of(1)]]);
});

it('admits one holder at a time, who finds what the last one wrote', async () => {
  await store.write([['a', Uint8Array.of(1, 2)]]);
  await expect(LevelStore.open(path)).rejects.toMatchObject({ code: 'store.locked' });
  await store.close();
  store = await LevelStore.open(path);
  expect(await store.get('a')).toStrictEqual(Uint8Array.of(1, 2));
});
