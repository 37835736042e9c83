// Opcodes are numbered in runs, where one slip shifts all that follow. Each is checked against plain JavaScript.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { i32, i64 } from '../../../src/kernels/wasm/instructions.ts';
import { memoryOf, ModuleBuilder } from '../../../src/kernels/wasm/module.ts';
import { i8x16, i16x8, i32x4, i64x2, v128 } from '../../../src/kernels/wasm/vector-instructions.ts';

const ORDERS = { lt: (a, b) => a < b, gt: (a, b) => a > b, le: (a, b) => a <= b, ge: (a, b) => a >= b };

/** What the operators do to signed integers of a width. */
function integerRules(bits) {
  const width = BigInt(bits);
  const unsigned = (a) => BigInt.asUintN(bits, a);
  const count = (b) => unsigned(b) % width;
  const rules = {
    eq: (a, b) => a === b,
    ne: (a, b) => a !== b,
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    divS: (a, b) => a / b,
    divU: (a, b) => unsigned(a) / unsigned(b),
    remS: (a, b) => a % b,
    remU: (a, b) => unsigned(a) % unsigned(b),
    and: (a, b) => a & b,
    andNot: (a, b) => a & ~b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    shl: (a, b) => a << count(b),
    shrS: (a, b) => a >> count(b),
    shrU: (a, b) => unsigned(a) >> count(b),
    rotl: (a, b) => (a << count(b)) | (unsigned(a) >> (width - count(b))),
    rotr: (a, b) => (unsigned(a) >> count(b)) | (a << (width - count(b))),
  };
  for (const [name, holds] of Object.entries(ORDERS)) {
    rules[`${name}S`] = holds;
    rules[`${name}U`] = (a, b) => holds(unsigned(a), unsigned(b));
  }
  return rules;
}

const rulesOf = (operators, bits) => Object.entries(integerRules(bits)).filter(([name]) => name in operators);
const integer = (bits) =>
  fc.oneof(fc.bigInt(1n - 2n ** BigInt(bits - 1), 2n ** BigInt(bits - 1) - 1n), fc.bigInt(-2n, 2n));

describe.each([
  ['i32', i32, 32, Number],
  ['i64', i64, 64, BigInt],
])('%s', (type, operators, bits, convert) => {
  it.each(rulesOf(operators, bits))('%s', (name, rule) => {
    const result = typeof rule(1n, 1n) === 'boolean' ? 'i32' : type;
    const module = new ModuleBuilder();
    module.define('run', { params: [type, type], results: [result] }, ([a, b]) =>
      operators[name](a.get, b.get),
    );
    const { run } = module.instantiate(memoryOf(0));
    const agrees = (a, b) => BigInt(run(convert(a), convert(b))) === BigInt.asIntN(bits, BigInt(rule(a, b)));
    fc.assert(fc.property(integer(bits), integer(bits).filter(Boolean), agrees));
  });
});

/** Gives a function from two lists of lanes to the lanes of the result. */
function onVectors(Lanes, code) {
  const memory = memoryOf(32);
  const module = new ModuleBuilder();
  const at = i32.const(0);
  module.define('run', { params: [] }, () => v128.store(at, code(v128.load(at), v128.load(at, 16))));
  const { run } = module.instantiate(memory);
  return (a, b = a) => {
    new Lanes(memory.buffer).set([...a, ...b]);
    run();
    return [...new Lanes(memory.buffer, 0, a.length)];
  };
}

describe.each([
  ['v128', v128, BigInt64Array, BigInt],
  ['i8x16', i8x16, Int8Array, Number],
  ['i16x8', i16x8, Int16Array, Number],
  ['i32x4', i32x4, Int32Array, Number],
  ['i64x2', i64x2, BigInt64Array, BigInt],
])('%s', (_, operators, Lanes, convert) => {
  const bits = 8 * Lanes.BYTES_PER_ELEMENT;
  const lanes = fc.array(integer(bits), { minLength: 128 / bits, maxLength: 128 / bits });
  const asLane = (value) => convert(typeof value === 'boolean' ? -BigInt(value) : BigInt.asIntN(bits, value));

  it.each(rulesOf(operators, bits))('%s', (name, rule) => {
    const shifts = name.startsWith('sh');
    const run = onVectors(Lanes, (a, b) => operators[name](a, shifts ? i32.const(3) : b));
    const agrees = (a, b) => {
      expect(run(a.map(convert), b.map(convert))).toEqual(
        a.map((lane, i) => asLane(rule(lane, shifts ? 3n : b[i]))),
      );
    };
    fc.assert(fc.property(lanes, lanes, agrees));
  });
});

describe('lanes', () => {
  it.each([
    ['shuffle', (a, b) => i32x4.shuffle(a, b, [7, 0, 5, 2]), [8, 1, 6, 3]],
    ['wide shuffle', (a, b) => i64x2.shuffle(a, b, [3, 0]), [7, 8, 1, 2]],
    ['splat', (_, b) => i32x4.splat(i32x4.extractLane(b, 2)), [7, 7, 7, 7]],
    ['replace', (a, b) => i64x2.replaceLane(a, 0, i64x2.extractLane(b, 1)), [7, 8, 3, 4]],
    ['swizzle', (a) => i8x16.swizzle(a, v128.const([12, ...Array(15).fill(99)])), [4, 0, 0, 0]],
    ['low products', i64x2.extmulLowU, [5, 0, 12, 0]],
    ['high products', i64x2.extmulHighU, [21, 0, 32, 0]],
  ])('%s', (_, code, expected) => {
    expect(onVectors(Int32Array, code)([1, 2, 3, 4], [5, 6, 7, 8])).toEqual(expected);
  });
});
