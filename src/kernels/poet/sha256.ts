/** Generates SHA-256 (FIPS 180-4) for a 32-byte message, in a loop that feeds each digest back in. */
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32 } from '../wasm/instructions.ts';
import type { ModuleBuilder, ValueType } from '../wasm/module.ts';
import { i32x4, v128 } from '../wasm/vector-instructions.ts';
import { primeRootFractions } from './sha256-constants.ts';

/** Arithmetic on one 32-bit word of each of `count` independent hashes. */
export interface Lanes {
  readonly count: number;
  readonly type: ValueType;
  constant(value: number): Code;
  load(address: Code, offset: number): Code;
  store(address: Code, value: Code, offset: number): Code;
  add(a: Code, b: Code): Code;
  xor(a: Code, b: Code): Code;
  /** The bits of `a` where `mask` is set, and of `b` elsewhere. */
  choose(a: Code, b: Code, mask: Code): Code;
  shiftRight(word: Code, bits: number): Code;
  rotateRight(word: Code, bits: number): Code;
}

export const ONE_LANE: Lanes = {
  count: 1,
  type: 'i32',
  constant: i32.const,
  load: i32.load,
  store: i32.store,
  add: i32.add,
  xor: i32.xor,
  choose: (a, b, mask) => i32.xor(b, i32.and(mask, i32.xor(a, b))),
  shiftRight: (word, bits) => i32.shrU(word, i32.const(bits)),
  rotateRight: (word, bits) => i32.rotr(word, i32.const(bits)),
};

export const FOUR_LANES: Lanes = {
  count: 4,
  type: 'v128',
  constant: (value) => i32x4.splat(i32.const(value)),
  load: v128.load,
  store: v128.store,
  add: i32x4.add,
  xor: v128.xor,
  choose: v128.bitselect,
  shiftRight: (word, bits) => i32x4.shrU(word, i32.const(bits)),
  rotateRight: (word, bits) =>
    v128.or(i32x4.shrU(word, i32.const(bits)), i32x4.shl(word, i32.const(32 - bits))),
};

/** The second half of the block: the end marker, then the length in bits. */
const PADDING_WORDS = [0x80000000, 0, 0, 0, 0, 0, 0, 256];

/** Defines `rehash(count)`, over the eight words of each digest at address 0, with the lanes interleaved. */
export function defineRehash(builder: ModuleBuilder, lanes: Lanes): void {
  const { constant, xor, choose, rotateRight, shiftRight } = lanes;
  const initial = primeRootFractions(2, 8, 32).map(Number);
  const roundConstants = primeRootFractions(3, 64, 32).map(Number);
  const sum = (...terms: Code[]): Code => terms.reduce((a, b) => lanes.add(a, b));
  const bigSigma = (x: Code, ...[p, q, r]: number[]): Code =>
    xor(xor(rotateRight(x, p), rotateRight(x, q)), rotateRight(x, r));
  const smallSigma = (x: Code, ...[p, q, r]: number[]): Code =>
    xor(xor(rotateRight(x, p), rotateRight(x, q)), shiftRight(x, r));

  builder.define('rehash', { params: ['i32'] }, ([count], local) => {
    const schedule = times(16, () => local(lanes.type));
    const state = times(8, () => local(lanes.type));
    const digest = schedule.slice(0, 8);

    function round(t: number): Code {
      // The working variables trade names each round instead of moving.
      const [a, b, c, d, e, f, g, h] = times(8, (i) => state[(i - t) & 7]);
      const word = (back: number): Code => schedule[(t - back) & 15].get;
      const expanded = sum(
        word(16),
        smallSigma(word(15), 7, 18, 3),
        word(7),
        smallSigma(word(2), 17, 19, 10),
      );
      return [
        t < 16 ? [] : schedule[t & 15].set(expanded),
        h.set(
          sum(
            h.get,
            constant(roundConstants[t]),
            word(0),
            choose(f.get, g.get, e.get),
            bigSigma(e.get, 6, 11, 25),
          ),
        ),
        d.set(sum(d.get, h.get)),
        h.set(sum(h.get, choose(c.get, b.get, xor(a.get, b.get)), bigSigma(a.get, 2, 13, 22))),
      ];
    }

    const hashOnce = [
      PADDING_WORDS.map((value, i) => schedule[8 + i].set(constant(value))),
      state.map((variable, i) => variable.set(constant(initial[i]))),
      times(64, round),
      digest.map((word, i) => word.set(sum(state[i].get, constant(initial[i])))),
    ];
    return [
      digest.map((word, i) => word.set(lanes.load(i32.const(0), 4 * lanes.count * i))),
      doWhile(hashOnce, count.tee(i32.sub(count.get, i32.const(1)))),
      digest.map((word, i) => lanes.store(i32.const(0), word.get, 4 * lanes.count * i)),
    ];
  });
}
