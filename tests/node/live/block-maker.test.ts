import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { BlockMaker } from '../../../src/node/live/block-maker.ts';
import { decode } from '../../../src/protocol/codec/scale.ts';
import { proposalCodec, proposalIdOf } from '../../../src/protocol/consensus/wire.ts';
import { fromBase64, readJsonLines, ROOT } from '../../support/data.ts';
import { observe } from '../../support/observer.ts';

const MIXED = join(ROOT, 'tests/fixtures/mixed');

it("passes over hare's output for a layer that a certificate has decided already", async () => {
  const { chain } = await observe(MIXED);
  const layer = chain.mesh.executedLayer - 4;
  const proposals = readJsonLines(join(MIXED, 'gossip.jsonl.gz'))
    .filter(({ topic }) => topic === 'pp1')
    .map(({ data }) => decode(proposalCodec, fromBase64(data)))
    .filter(({ ballot }) => ballot.layer === layer);
  expect(proposals.flatMap(({ txIds }) => txIds)).not.toEqual([]);

  const onBlock = vi.fn();
  await new BlockMaker(chain, onBlock).add(layer, { ids: proposals.map(proposalIdOf), proposals });
  expect(onBlock).not.toHaveBeenCalled();
});
