import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { TracePlayer } from '../protocol/consensus/tortoise/trace.ts';
import { listGoData, readJsonLines } from '../support/data.ts';

const traces = listGoData('consensus', /^tortoise-.*\.jsonl(\.gz)?$/);

const sorted = (layer) => ({ ...layer, valid: layer.valid.toSorted(), invalid: layer.invalid.toSorted() });

describe("Go's tortoise traces", () => {
  if (traces.length === 0) it.skip('no traces in $GO_DATA');

  it.each(traces.map((path) => [basename(path), path]))('%s gives the same verdicts and votes', (_, path) => {
    const [start, ...lines] = readJsonLines(path);
    const player = new TracePlayer(start);
    expect.hasAssertions();
    lines.forEach((line, index) => {
      const where = `line ${index + 2}`;
      if (line.op === 'expect') {
        expect(player.verdicts(), where).toEqual(line.layers.map(sorted));
      } else if (line.op === 'ownOpinion') {
        expect(player.tortoise.encodeVotes(line.layer).opinionHash, where).toBe(line.hash);
      } else {
        player.input(line);
      }
    });
  });
});
