import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fromHex, toHex, uintLE } from '../../src/protocol/codec/bytes.ts';
import { drawSeats, seatDistribution, winsSeats } from '../../src/protocol/consensus/committee/seats.ts';
import { listGoData, readJson } from '../support/data.ts';

const files = listGoData('consensus', /^seats.*\.json(\.gz)?$/);

describe("Go's committee seats", () => {
  if (files.length === 0) it.skip('no seats in $GO_DATA');

  it.each(files.map((path) => [basename(path), path]))('%s gives the same counts and bits', (_, path) => {
    expect.hasAssertions();
    for (const { weight, totalWeight, committee, proofStart, seats, cdfAtSeats } of readJson(path)) {
      const stake = { weight: BigInt(weight), totalWeight: BigInt(totalWeight) };
      const proof = fromHex(proofStart);
      const where = `${weight} of ${totalWeight} in a committee of ${committee}`;
      expect(drawSeats(stake, committee, proof), where).toBe(seats);
      expect(winsSeats(stake, committee, proof, seats), where).toBe(true);
      expect(toHex(uintLE(seatDistribution(stake, committee).cdf(seats), 16)), where).toBe(cdfAtSeats);
    }
  });
});
