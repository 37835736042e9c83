import fc from 'fast-check';
import { expect, it } from 'vitest';
import { byPreference } from '../../../src/protocol/vm/account-queue.ts';
import { fillBlock, mergeByPreference, sampleInNonceOrder } from '../../../src/protocol/vm/selection.ts';

const anyRuns = fc
  .array(fc.array(fc.tuple(fc.bigInt(1n, 4n), fc.bigInt(1n, 5n), fc.nat(20)), { maxLength: 6 }), {
    maxLength: 6,
  })
  .map((runs) =>
    runs.map((run, principal) =>
      run.map(([fee, maxGas, age], nonce) => ({
        fee,
        arrival: 100 * age + 10 * principal + nonce,
        header: { principal, nonce, maxGas },
      })),
    ),
  );

it('fills a block as repeatedly taking the best head would', () => {
  fc.assert(
    fc.property(anyRuns, fc.bigInt(0n, 60n), (runs, gasLimit) => {
      const expected = [];
      let open = runs.map((run) => [...run]);
      for (let gasLeft = gasLimit; (open = open.filter((run) => run.length > 0)).length > 0;) {
        const [best] = open.sort((a, b) => byPreference(a[0], b[0]));
        if (best[0].header.maxGas > gasLeft) best.length = 0;
        else {
          gasLeft -= best[0].header.maxGas;
          expected.push(best.shift());
        }
      }
      expect(fillBlock(mergeByPreference(runs), gasLimit)).toEqual(expected);
    }),
  );
});

it('samples the count asked for, and of each account only its first nonces, in order', () => {
  const anyDraws = fc.infiniteStream(fc.nat(999).map((n) => n / 1000));
  fc.assert(
    fc.property(anyRuns, fc.nat(20), anyDraws, (runs, count, draws) => {
      const block = mergeByPreference(runs);
      const sample = sampleInNonceOrder(block, count, () => draws.next().value);
      expect(sample).toHaveLength(Math.min(count, block.length));
      for (const [principal, run] of runs.entries()) {
        const taken = sample.filter(({ header }) => header.principal === principal);
        expect(taken).toEqual(run.slice(0, taken.length));
      }
    }),
  );
});
