import { expect, it } from 'vitest';
import { toHex } from '../../../../src/protocol/codec/bytes.ts';
import { Tally } from '../../../../src/protocol/consensus/beacon/tally.ts';

const CANDIDATES = Array.from({ length: 10 }, (_, i) => `0000000${i}`);

function tallyWith(firstVote, weight) {
  const tally = new Tally(100);
  for (const candidate of CANDIDATES) tally.admit(candidate, 'valid');
  tally.countFirst({ smesher: 'a', valid: [], doubtful: [], ...firstVote }, weight);
  return tally;
}

it('decides at the margin itself, on both sides', () => {
  const tally = tallyWith({ valid: CANDIDATES.slice(0, 1), doubtful: CANDIDATES.slice(1, 9) }, 5n);
  expect(tally.leanings(5n)).toEqual({ supported: [CANDIDATES[0]], undecided: [CANDIDATES[9]] });
  expect(tally.leanings(6n)).toEqual({ supported: [], undecided: CANDIDATES });
});

it('writes and reads bits as a big-endian number over the valid and then the doubtful list', () => {
  const tally = tallyWith({ valid: CANDIDATES.slice(5), doubtful: CANDIDATES.slice(0, 5) }, 0n);
  const supported = [CANDIDATES[4], CANDIDATES[5]];
  const bits = tally.bitsFor('a', new Set(supported));
  expect(toHex(bits)).toBe('0201');
  expect(tally.bitsFor('a', new Set())).toHaveLength(0);
  tally.countFollowing({ smesher: 'a', round: 1, bits }, 5n);
  expect(tally.leanings(5n)).toEqual({ supported, undecided: [] });
});

it('counts a repeated candidate twice in a first vote and once afterwards, as Go does', () => {
  const tally = tallyWith({ valid: [CANDIDATES[0], CANDIDATES[0]] }, 1n);
  tally.countFollowing({ smesher: 'a', round: 1, bits: Uint8Array.of(3) }, 1n);
  expect(tally.leanings(3n).supported).toEqual([CANDIDATES[0]]);
  expect(tally.leanings(4n).supported).toEqual([]);
});

it('does not let repeats inflate the backing of a candidate that we missed', () => {
  const tally = tallyWith({ valid: ['ffffffff', 'ffffffff'] }, 2n);
  expect(tally.missedBy(1n)).toEqual(['ffffffff']);
  expect(tally.missedBy(2n)).toEqual([]);
});
