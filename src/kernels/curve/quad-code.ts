/**
 * Generates branch-free SIMD arithmetic on quads: four elements modulo 2^255 - 19, one in each 32-bit lane. The
 * formulas of the group law multiply four pairs at a time, and one dot product instruction does eight limb products.
 *
 * An element has twenty signed limbs of 13 bits, two to a lane in each of ten vectors. A product's limbs lie within
 * 2^12 of zero (magnitude 1), and magnitudes add up in sums and differences. The magnitudes of two factors may
 * multiply to 6: a column then reaches 20 * 6 * 2^24, and what wraps into it leaves it below 2^31.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { i32, i64 } from '../wasm/instructions.ts';
import type { Call, Local, ModuleBuilder } from '../wasm/module.ts';
import { i16x8, i32x4, v128 } from '../wasm/vector-instructions.ts';
import { fromWideLimbs, takingWords } from './field-code.ts';

export const QUAD_VECTORS = 10;
export const VECTOR_BYTES = 16;
export const QUAD_BYTES = QUAD_VECTORS * VECTOR_BYTES;
export const LANE_BYTES = 4;

const LIMBS = 2 * QUAD_VECTORS;
const LIMB_BITS = 13;
const LIMB_MASK = 2 ** LIMB_BITS - 1;
const HALF_LIMB = 2 ** (LIMB_BITS - 1);
/** What 2^260 is congruent to. */
const WRAP = 19 * 2 ** 5;

type Slot = Pick<Local, 'get' | 'set'>;

function slot(index: number): Slot {
  const address = i32.const(0);
  return {
    get: v128.load(address, index * VECTOR_BYTES),
    set: (value) => v128.store(address, value, index * VECTOR_BYTES),
  };
}

/** Multiplication keeps its temporaries at the start of memory. */
const PAIRS = times(LIMBS + 1, slot);
const RESULT = times(LIMBS, (k) => slot(PAIRS.length + k));
export const QUAD_WORKSPACE_BYTES = (PAIRS.length + RESULT.length) * VECTOR_BYTES;

/** A lane's address is its quad's plus `LANE_BYTES` for each lane before it. */
export interface QuadExports {
  multiplyQuads(out: number, a: number, b: number): void;
  /** From 32 little-endian bytes, with magnitude 2. */
  writeLane(lane: number, bytes: number): void;
  readLane(element: number, lane: number): void;
}

/** For each lane of a result, the small multiple that it takes of each lane of a source. */
export type Mixture = readonly (readonly number[])[];

/** The vector with each of four 16-bit values twice, so once for each limb of a lane. */
export function perLane(values: readonly number[]): Code {
  return v128.const(
    values.flatMap((value) => [value & 255, (value >> 8) & 255, value & 255, (value >> 8) & 255]),
  );
}

/** Mixes the lanes of one vector of a quad, without carrying. */
export function mix(vector: Local, mixture: Mixture): Code {
  const picks = mixture.map((row) => row.flatMap((factor, lane) => (factor === 0 ? [] : [{ factor, lane }])));
  const terms = times(Math.max(...picks.map((row) => row.length)), (n) => {
    const lanes = picks.map((row, own) => row[n]?.lane ?? own);
    const factors = picks.map((row) => row[n]?.factor ?? 0);
    const shuffled = i32x4.shuffle(vector.get, vector.get, lanes);
    return factors.every((factor) => factor === 1) ? shuffled : i16x8.mul(shuffled, perLane(factors));
  });
  return terms.reduce((sum, term) => i16x8.add(sum, term));
}

const splat = (value: number): Code => i32x4.splat(i32.const(value));
const lowBits = (column: Code): Code => v128.and(column, splat(LIMB_MASK));
const highBits = (column: Code): Code => i32x4.shrS(column, i32.const(LIMB_BITS));
const wrapped = (value: Code): Code => i32x4.mul(value, splat(WRAP));
const sum = (terms: Code[]): Code => terms.reduce((total, term) => i32x4.add(total, term));

/** The limbs `j` and `j - 1` of each lane, in that order, which a dot product pairs with limbs `i` and `i + 1`. */
function descendingPair(quad: Local[], j: number): Code {
  const vectorOf = (limb: number): Code => quad[limb >> 1]?.get ?? splat(0);
  const halves = times(4, (lane) => [2 * lane + (j & 1), 8 + 2 * lane + ((j - 1) & 1)]).flat();
  return i16x8.shuffle(vectorOf(j), vectorOf(j - 1), halves);
}

/**
 * Defines `(out, a, b)`, where the result may be one of the operands. The pairs of `b` and the finished limbs go
 * through memory on purpose: left in locals, V8 works on all columns at once and spills far more.
 */
function defineMultiply(builder: ModuleBuilder): Call {
  return builder.define('multiplyQuads', takingWords(3), ([out, a, b], local) => {
    const vectors = (count: number): Local[] => times(count, () => local('v128'));
    const [left, right] = [vectors(QUAD_VECTORS), vectors(QUAD_VECTORS)];
    const [low, high] = vectors(2);
    const load = (quad: Local[], from: Local): Code =>
      quad.map((vector, i) => vector.set(v128.load(from.get, i * VECTOR_BYTES)));
    const dotProducts = (k: number): Code[] =>
      left.flatMap((vector, i) => {
        const pair: Slot | undefined = PAIRS[k - 2 * i];
        return pair ? [i32x4.dotI16x8S(vector.get, pair.get)] : [];
      });

    // Column k + 20 wraps into columns k and k + 1, split so as to stay within 32 bits. Each limb takes a bias of
    // half its range, so that carrying rounds to the nearest; packing takes the bias off.
    const finishLimb = (k: number): Code => {
      const wrapsHere = k < LIMBS - 1 ? [lowBits(high.tee(sum(dotProducts(LIMBS + k))))] : [];
      const terms = [highBits(low.get), wrapped(sum([highBits(high.get), ...wrapsHere])), splat(HALF_LIMB)];
      return RESULT[k].set(lowBits(low.tee(sum([...terms, ...dotProducts(k)]))));
    };
    // The last carry wraps too, and ends in limb 2, which may then exceed its range by a few units.
    const carryAround = [
      RESULT[0].set(lowBits(low.tee(sum([RESULT[0].get, wrapped(highBits(low.get))])))),
      RESULT[1].set(lowBits(low.tee(sum([RESULT[1].get, highBits(low.get)])))),
      RESULT[2].set(v128.and(sum([RESULT[2].get, highBits(low.get)]), splat(0xffff))),
    ];
    const packed = (i: number): Code => {
      const biased = v128.or(RESULT[2 * i].get, i32x4.shl(RESULT[2 * i + 1].get, i32.const(16)));
      return i16x8.sub(biased, splat(HALF_LIMB * 0x10001));
    };

    return [
      load(right, b),
      PAIRS.map((pair, j) => pair.set(descendingPair(right, j))),
      load(left, a),
      times(LIMBS, finishLimb),
      carryAround,
      times(QUAD_VECTORS, (i) => v128.store(out.get, packed(i), i * VECTOR_BYTES)),
    ];
  });
}

function defineLanes(builder: ModuleBuilder): void {
  builder.define('writeLane', takingWords(2), ([lane, bytes]) => {
    const limb = (k: number): Code => {
      const byte = Math.min((k * LIMB_BITS) >> 3, 28);
      return i32.and(
        i32.shrU(i32.load(bytes.get, byte), i32.const(k * LIMB_BITS - 8 * byte)),
        i32.const(LIMB_MASK),
      );
    };
    return times(QUAD_VECTORS, (i) =>
      i32.store(lane.get, i32.or(limb(2 * i), i32.shl(limb(2 * i + 1), i32.const(16))), i * VECTOR_BYTES),
    );
  });

  builder.define('readLane', takingWords(2), ([element, lane], local) => {
    const joined = (i: number): Code => {
      const pair = i32.load(lane.get, i * VECTOR_BYTES);
      const [lower, upper] = [i32.shl(pair, i32.const(16)), pair].map((half) =>
        i32.shrS(half, i32.const(16)),
      );
      return i64.extendS(i32.add(lower, i32.shl(upper, i32.const(LIMB_BITS))));
    };
    return fromWideLimbs(element, joined, local);
  });
}

/** Gives the call that multiplies two quads. */
export function defineQuads(builder: ModuleBuilder): Call {
  defineLanes(builder);
  return defineMultiply(builder);
}
