import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { arithmetic, ROUNDING_MODES } from '../../../src/kernels/randomx/rounding.ts';
import { i32 } from '../../../src/kernels/wasm/instructions.ts';
import { memoryOf, ModuleBuilder } from '../../../src/kernels/wasm/module.ts';
import { v128 } from '../../../src/kernels/wasm/vector-instructions.ts';
import { EXACT, fromParts } from './exact-float.ts';

const MAX = Number.MAX_VALUE;
const TOP = 2n ** 52n - 1n;
/** What FSCAL_R makes of zero. */
const TINY = 2 ** -1008;

/** Runs an operation on two pairs of operands, one in each lane. */
function emulate(mode, operation) {
  const memory = memoryOf(32);
  const module = new ModuleBuilder();
  module.define('run', { params: [] }, (_, local) => {
    const [x, y] = [local('v128'), local('v128')];
    const at = i32.const(0);
    return [
      x.set(v128.load(at)),
      y.set(v128.load(at, 16)),
      v128.store(at, arithmetic(mode, local)[operation](x, y)),
    ];
  });
  const { run } = module.instantiate(memory);
  const doubles = new Float64Array(memory.buffer);
  return (low, high) => {
    doubles.set([low[0], high[0], low[1], high[1]]);
    run();
    return [doubles[0], doubles[1]];
  };
}

// Long runs of equal bits give exact results, ties, and carries out of the split halves.
const bit = fc.bigInt(0n, 52n).map((position) => 2n ** position);
const fraction = fc.oneof(
  fc.noBias(fc.bigInt(0n, TOP)),
  fc.tuple(bit, bit).map(([a, b]) => (a - b) & TOP),
  fc.tuple(bit, bit).map(([a, b]) => (a | b) & TOP),
  fc.tuple(fc.noBias(fc.bigInt(0n, TOP)), bit).map(([bits, lowest]) => bits & -lowest),
);
const positive = (min, max) =>
  fc.tuple(fc.integer({ min, max }), fraction).map((parts) => fromParts(...parts));
const signed = (magnitude) =>
  fc.tuple(magnitude, fc.boolean()).map(([value, minus]) => (minus ? -value : value));

const groupF = signed(fc.oneof(positive(-60, 64), positive(0, 3), fc.constantFrom(0, 1, TINY)));
const groupE = fc.oneof(positive(-700, 1023), positive(990, 1023), positive(0, 1));

const OPERANDS = {
  add: fc.tuple(groupF, groupF),
  multiply: fc.tuple(groupE, positive(0, 31)),
  divide: fc.tuple(groupE, fc.oneof(positive(-255, 0), positive(-2, 0))),
  squareRoot: fc.tuple(
    fc.oneof(
      groupE,
      positive(-300, 500).map((root) => root * root),
    ),
    fc.constant(1),
  ),
};

const pairs = (xs, ys) => xs.flatMap((x) => ys.map((y) => [x, y]));
const SMALL = [0, -0, 1, -1, TINY, -TINY, 2 ** -53, -(2 ** -54)];
const HUGE = [Infinity, MAX, fromParts(1023, TOP - 1n), 2 ** 1023, MAX / 2, MAX / 3];

const EDGES = {
  add: pairs(SMALL, SMALL),
  multiply: pairs(HUGE, [1, 1 + 2 ** -52, fromParts(0, TOP), 2, 3, fromParts(31, TOP)]),
  divide: pairs(HUGE, [2 ** -255, 1 / 3, 0.5, fromParts(-1, TOP), 1, 1 + 2 ** -52, fromParts(0, TOP)]),
  squareRoot: pairs([...HUGE, 4, fromParts(1, TOP), 1 + 2 ** -52], [1]),
};

describe.each(Object.keys(OPERANDS))('%s', (operation) => {
  it.each(ROUNDING_MODES)('rounds %s exactly', (mode) => {
    const run = emulate(mode, operation);
    const agrees = (low, high) => {
      expect(run(low, high)).toEqual([low, high].map(([x, y]) => EXACT[operation](mode, x, y)));
    };
    fc.assert(fc.property(OPERANDS[operation], OPERANDS[operation], agrees), {
      numRuns: 1500,
      examples: EDGES[operation].map((edge, i, all) => [edge, all.at(i - 1)]),
    });
  });
});
