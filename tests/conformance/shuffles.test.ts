import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fromHex } from '../../src/protocol/codec/bytes.ts';
import { shuffled } from '../../src/protocol/consensus/blocks/shuffle.ts';
import { listGoData, readJson } from '../support/data.ts';

const files = listGoData('consensus', /^shuffles.*\.json(\.gz)?$/);

describe("Go's transaction shuffles", () => {
  if (files.length === 0) it.skip('no shuffles in $GO_DATA');

  it.each(files.map((path) => [basename(path), path]))('%s gives the same orders', (_, path) => {
    expect.hasAssertions();
    for (const { seed, order } of readJson(path)) {
      expect(shuffled([...order.keys()], fromHex(seed)), seed).toEqual(order);
    }
  });
});
