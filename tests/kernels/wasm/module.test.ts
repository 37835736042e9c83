import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { flatten, times, unsignedLeb } from '../../../src/kernels/wasm/encoding.ts';
import {
  block,
  br,
  brIf,
  doWhile,
  i32,
  i64,
  loop,
  memory,
  returnWith,
  select,
  when,
} from '../../../src/kernels/wasm/instructions.ts';
import { memoryOf, ModuleBuilder, PAGE_BYTES } from '../../../src/kernels/wasm/module.ts';

function compile(params, result, body, heap = memoryOf(1)) {
  const module = new ModuleBuilder();
  module.define('run', { params, results: [result] }, body);
  return module.instantiate(heap).run;
}

describe('encoding', () => {
  it('writes unsigned numbers seven bits to a byte', () => {
    const encoded = [0, 127, 128, 624485, 2 ** 32 - 1].map((value) => [...flatten(unsignedLeb(value))]);
    expect(encoded).toEqual([[0], [0x7f], [0x80, 1], [0xe5, 0x8e, 0x26], [0xff, 0xff, 0xff, 0xff, 0x0f]]);
  });

  it('keeps the value of any constant', () => {
    const nearPowerOfTwo = fc
      .tuple(fc.bigInt(0n, 64n), fc.bigInt(-1n, 1n), fc.constantFrom(1n, -1n))
      .map(([bits, offset, sign]) => sign * (2n ** bits + offset));
    const keeps = (value) => {
      const number = Number(BigInt.asIntN(40, value));
      expect(compile([], 'i64', () => i64.const(value))()).toBe(BigInt.asIntN(64, value));
      expect(compile([], 'i64', () => i64.const(number))()).toBe(BigInt(number));
      expect(compile([], 'i32', () => i32.const(number))()).toBe(number | 0);
    };
    fc.assert(fc.property(fc.oneof(nearPowerOfTwo, fc.bigInt()), keeps), { numRuns: 300 });
  });

  it('flattens code of any size in order, into bytes of its own', () => {
    const bytes = times(50_000, (i) => i % 251);
    const first = flatten([1, [bytes, [[]]], 2]);
    const second = flatten([3, first, first, first]);
    expect([...first]).toEqual([1, ...bytes, 2]);
    expect([...second]).toEqual([3, ...first, ...first, ...first]);
  });
});

describe('a module', () => {
  it('calls imports and inner functions, and exports only what is named', () => {
    const unary = { params: ['i32'], results: ['i32'] };
    const module = new ModuleBuilder();
    const double = module.import('double', unary);
    const next = module.defineInner(unary, ([x]) => i32.add(x.get, i32.const(1)));
    module.define('run', unary, ([x]) => next(double(x.get)));
    const exports = module.instantiate(memoryOf(0), { double: (x) => 2 * x });
    expect(Object.keys(exports)).toEqual(['run']);
    expect(exports.run(20)).toBe(41);
    expect(() => module.import('late', unary)).toThrow('before functions');
  });

  it('tells hundreds of locals apart', () => {
    const sum = compile(['i32'], 'i32', ([x], local) => {
      const locals = times(300, () => local('i32'));
      const total = locals.reduce((code, each) => i32.add(code, each.get), x.get);
      return [locals.map((each, i) => each.set(i32.const(i))), total];
    });
    expect(sum(7)).toBe(7 + (299 * 300) / 2);
  });

  it('branches and loops', () => {
    const collatzSteps = compile(['i32'], 'i32', ([n], local) => {
      const steps = local('i32');
      const one = i32.const(1);
      const step = when(
        i32.and(n.get, one),
        n.set(i32.add(i32.mul(n.get, i32.const(3)), one)),
        n.set(i32.shrU(n.get, one)),
      );
      return [
        when(i32.eqz(n.get), returnWith(i32.const(-1))),
        block(loop(brIf(1, i32.eq(n.get, one)), step, steps.set(i32.add(steps.get, one)), br(0))),
        steps.get,
      ];
    });
    expect([0, 1, 27].map((n) => collatzSteps(n))).toEqual([-1, 0, 111]);

    const factorial = compile(['i32'], 'i32', ([n], local) => {
      const product = local('i32');
      const multiply = doWhile(product.set(i32.mul(product.get, n.get)), n.tee(i32.sub(n.get, i32.const(1))));
      return [product.set(i32.const(1)), multiply, product.get];
    });
    expect(factorial(5)).toBe(120);

    const pick = compile(['i32'], 'i32', ([flag]) => select(i32.const(4), i32.const(9), flag.get));
    expect([pick(1), pick(0)]).toEqual([4, 9]);
  });

  it('reads and writes the memory that it is given', () => {
    const heap = memoryOf(PAGE_BYTES + 1);
    const at = i32.const(PAGE_BYTES);
    const body = () => [
      memory.fill(at, i32.const(0xfe), i32.const(4)),
      i32.store8(at, i32.const(1), 1),
      memory.copy(i32.const(PAGE_BYTES + 4), at, i32.const(2)),
      i64.store32(at, i64.const(-3), 6),
      i64.add(i64.load32S(at, 6), i64.extendS(i32.load8S(at, 4))),
    ];
    expect(compile([], 'i64', body, heap)()).toBe(-5n);
    expect([...new Uint8Array(heap.buffer, PAGE_BYTES, 11)]).toEqual([
      254, 1, 254, 254, 254, 1, 253, 255, 255, 255, 0,
    ]);
  });
});
