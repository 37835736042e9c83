/** The integer operations that both instruction sets need and WebAssembly lacks. */
import type { Code } from '../wasm/encoding.ts';
import { i32, i64 } from '../wasm/instructions.ts';
import type { Local } from '../wasm/module.ts';

type HighProduct = (a: Local, b: Local) => Code;
export type HighProducts = Record<'signed' | 'unsigned', HighProduct>;

const HALF_BITS = i64.const(32);
const lowHalf = (value: Code): Code => i64.extendU(i32.wrap(value));

/** The upper 64 bits of a 128-bit product, by long multiplication on halves. No partial sum can overflow. */
export function highProducts(middle: Local): HighProducts {
  const using =
    (shiftRight: typeof i64.shrU): HighProduct =>
    (a, b) => {
      const highHalf = (value: Code): Code => shiftRight(value, HALF_BITS);
      const carry = i64.shrU(i64.mul(lowHalf(a.get), lowHalf(b.get)), HALF_BITS);
      const first = middle.tee(i64.add(carry, i64.mul(highHalf(a.get), lowHalf(b.get))));
      const second = i64.add(lowHalf(first), i64.mul(lowHalf(a.get), highHalf(b.get)));
      const top = i64.add(i64.mul(highHalf(a.get), highHalf(b.get)), highHalf(middle.get));
      return i64.add(highHalf(second), top);
    };
  return { signed: using(i64.shrS), unsigned: using(i64.shrU) };
}

/** Zero and the powers of two have no reciprocal. */
export function hasReciprocal(divisor: number): boolean {
  return (divisor & (divisor - 1)) !== 0;
}

/** The largest `2^x / divisor` below 2^64, reading the divisor as an unsigned 32-bit number. */
export function reciprocal(divisor: number): bigint {
  return (1n << BigInt(95 - Math.clz32(divisor))) / BigInt(divisor >>> 0);
}
