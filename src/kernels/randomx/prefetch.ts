/**
 * A stand-in for the prefetch instruction that WebAssembly lacks. An ordinary load would stall the CPU until the
 * line arrives; one that the CPU starts after guessing a branch wrong is dropped, yet still fetches the line.
 * So this branches on bits that cannot be guessed, and each arm reads the wanted lines only when it is the wrong arm.
 * The lines are the caller's own, and nothing here changes a result.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { i32, when } from '../wasm/instructions.ts';
import type { Body } from '../wasm/module.ts';
import { AT, LINE_BYTES } from './layout.ts';

/** Each has an even chance of a wrong guess. */
const ATTEMPTS = 5;
/** Multiplications that hold up each branch until the loads behind it have started. */
const DELAY_STEPS = 4;
const FIRST_RANDOM_BIT = Math.log2(LINE_BYTES);

const ZERO_AT = i32.const(AT.prefetchWork);
const SINK_AT = i32.const(AT.prefetchWork + 4);

/** Takes the offsets of two lines of the cache, which must look random. */
export const prefetchCacheLines: Body = (lines, local) => {
  const [bits, lateBits, mask, one] = times(4, () => local('i32'));
  const read = (keep: Code): Code =>
    i32.store(SINK_AT, i32.xor(lines.map((line) => i32.load(i32.and(line.get, keep), AT.cache))));
  const attempt = (bit: number): Code => [
    times(DELAY_STEPS, () => lateBits.set(i32.mul(lateBits.get, one.get))),
    mask.set(i32.shrS(i32.shl(bits.get, i32.const(31 - bit)), i32.const(31))),
    when(i32.and(lateBits.get, i32.const(1 << bit)), read(i32.xor(mask.get, i32.const(-1))), read(mask.get)),
  ];
  return [
    // Read from memory, so that the compiler cannot fold the delay away.
    one.set(i32.add(i32.load(ZERO_AT), i32.const(1))),
    lateBits.set(bits.tee(i32.xor(lines.map((line) => line.get)))),
    times(ATTEMPTS, (i) => attempt(FIRST_RANDOM_BIT + i)),
  ];
};
