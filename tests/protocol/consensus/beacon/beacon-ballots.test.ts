import { expect, it } from 'vitest';
import { BeaconBallots } from '../../../../src/protocol/consensus/beacon/beacon-ballots.ts';

const [A, B, C] = ['aaaaaaaa', 'bbbbbbbb', 'cccccccc'];
const create = () => new BeaconBallots({ beacon: { syncWeightUnits: 10 } });

it('adopts the heaviest beacon at the tenth slot, counting each ballot once', () => {
  const ballots = create();
  expect(ballots.report(3, '1', A, 1n, 5)).toBeUndefined();
  expect(ballots.report(3, '1', A, 1n, 5)).toBeUndefined();
  expect(ballots.report(4, '2', A, 1n, 5)).toBeUndefined();
  expect(ballots.report(3, '3', B, 3n, 2)).toBeUndefined();
  expect(ballots.report(3, '4', C, 1n, 3)).toBe(B);
});

it("keeps what it adopted, while hindsight overrules a minority's early ballots", () => {
  const ballots = create();
  expect(ballots.report(3, '1', A, 1n, 10)).toBe(A);
  expect(ballots.report(3, '2', B, 1n, 90)).toBe(A);
  expect(ballots.verdict(3)).toBe(B);
  expect(ballots.verdict(3, (id) => id !== '2')).toBe(A);
});

it('has a verdict below the threshold, breaks a tie the same in any order, and skips the zero beacon', () => {
  for (const order of [
    [A, B],
    [B, A],
  ]) {
    const ballots = create();
    for (const beacon of order) ballots.report(3, beacon, beacon, 1n, 1);
    ballots.report(3, 'zero', '00000000', 9n, 1);
    expect(ballots.verdict(3)).toBe(A);
  }
});

it('forgets old epochs', () => {
  const ballots = create();
  for (const epoch of [3, 4]) ballots.report(epoch, '1', A, 1n, 1);
  ballots.forgetBefore(4);
  expect([ballots.verdict(3), ballots.verdict(4)]).toEqual([undefined, A]);
});
