/** Generates branch-free arithmetic modulo the order of the base point, on 32-byte little-endian numbers. */
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32, i64 } from '../wasm/instructions.ts';
import type { ModuleBuilder } from '../wasm/module.ts';
import { takingWords } from './field-code.ts';

export const GROUP_ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;

const WORDS = 8;

export interface ScalarExports {
  /** Montgomery's product: (a * b + c) / 2^256, as the least residue. `b` must be below the order. */
  montgomery(out: number, a: number, b: number, c: number): void;
}

/** The multiple of the order that cancels a low word of 1. Each step of Newton's method doubles the correct bits. */
function cancellingFactor(): bigint {
  let inverse = 1n;
  for (let bits = 1; bits < 32; bits *= 2)
    inverse = BigInt.asUintN(32, inverse * (2n - GROUP_ORDER * inverse));
  return BigInt.asUintN(32, -inverse);
}

export function defineScalars(builder: ModuleBuilder): void {
  const order = times(WORDS, (i) => i64.const(BigInt.asUintN(32, GROUP_ORDER >> BigInt(32 * i))));
  const low = (value: Code): Code => i64.and(value, i64.const(0xffffffff));

  builder.define('montgomery', takingWords(4), ([out, a, b, c], local) => {
    const sum = times(WORDS + 1, () => local('i64'));
    const [factor, carry, rounds] = [local('i64'), local('i64'), local('i32')];

    /** Adds one term to each low word of the sum, and leaves what goes beyond them in `carry`. */
    const addWords = (term: (i: number) => Code, shift: typeof i64.shrU = i64.shrU): Code => [
      carry.set(i64.const(0)),
      times(WORDS, (i) => [
        sum[i].set(low(carry.tee(i64.add(i64.add(sum[i].get, term(i)), carry.get)))),
        carry.set(shift(carry.get, i64.const(32))),
      ]),
    ];

    const round = [
      factor.set(i64.load32U(i32.add(a.get, i32.shl(rounds.get, i32.const(2))))),
      addWords((i) => i64.mul(factor.get, i64.load32U(b.get, 4 * i))),
      sum[WORDS].set(carry.get),
      factor.set(low(i64.mul(sum[0].get, i64.const(cancellingFactor())))),
      addWords((i) => i64.mul(factor.get, order[i])),
      sum[WORDS].set(i64.add(sum[WORDS].get, carry.get)),
      times(WORDS, (i) => sum[i].set(sum[i + 1].get)),
    ];
    return [
      times(WORDS, (i) => sum[i].set(i64.load32U(c.get, 4 * i))),
      doWhile(round, i32.ltU(rounds.tee(i32.add(rounds.get, i32.const(1))), i32.const(WORDS))),
      // The sum is below twice the order. Take the order off, and give it back if that borrowed.
      addWords((i) => i64.sub(i64.const(0), order[i]), i64.shrS),
      factor.set(carry.get),
      addWords((i) => i64.and(factor.get, order[i])),
      times(WORDS, (i) => i64.store32(out.get, sum[i].get, 4 * i)),
    ];
  });
}
