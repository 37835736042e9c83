/**
 * Generates branch-free arithmetic modulo 2^255 - 19, one element at a time, as roots and inverses need it.
 *
 * An element is ten signed 32-bit limbs in memory, of 26 and 25 bits in turn. A product has limbs of that width
 * (magnitude 1). Sums and differences are not carried, so their magnitudes add up; the magnitudes of two factors
 * may multiply to 16 before a 64-bit column overflows.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32, i64 } from '../wasm/instructions.ts';
import type { Call, Local, ModuleBuilder, Signature } from '../wasm/module.ts';

const LIMBS = 10;
export const ELEMENT_BYTES = 4 * LIMBS;

/** What 2^255 is congruent to. */
const WRAP = 19;

const firstBit = (limb: number): number => Math.ceil(25.5 * limb);
const limbBits = (limb: number): number => firstBit(limb + 1) - firstBit(limb);
const limbMask = (limb: number): Code => i64.const(2 ** limbBits(limb) - 1);

/** Arguments are addresses, with the result first. It may be one of the operands. */
export interface FieldExports {
  add(out: number, a: number, b: number): void;
  subtract(out: number, a: number, b: number): void;
  multiply(out: number, a: number, b: number): void;
  /** Squares `count` times, at least once. */
  square(out: number, a: number, count: number): void;
  /** From the low 255 bits of 32 little-endian bytes. */
  unpack(out: number, bytes: number): void;
  /** To the 32 bytes of the least residue. */
  pack(bytes: number, a: number): void;
}

type Declare = (type: 'i64') => Local;

export const takingWords = (count: number): Signature => ({ params: times(count, () => 'i32') });

const declareLimbs = (local: Declare): Local[] => times(LIMBS, () => local('i64'));
const loadLimbs = (limbs: Local[], from: Local): Code =>
  limbs.map((limb, i) => limb.set(i64.load32S(from.get, 4 * i)));
const storeLimbs = (to: Local, limbs: Local[]): Code =>
  limbs.map((limb, i) => i64.store32(to.get, limb.get, 4 * i));

function carry(limbs: Local[], from: number): Code {
  const excess = i64.shrS(limbs[from].get, i64.const(limbBits(from)));
  const next = limbs[(from + 1) % LIMBS];
  return [
    next.set(i64.add(next.get, from === LIMBS - 1 ? i64.mul(excess, i64.const(WRAP)) : excess)),
    limbs[from].set(i64.and(limbs[from].get, limbMask(from))),
  ];
}

/** Sets `columns` to the carried product. When `a` is `b`, each cross term is worked out once. */
function product(columns: Local[], a: Local[], b: Local[], local: Declare): Code {
  const multiples = new Map<Local, Map<number, Local>>();
  function scaled(limb: Local, factor: number): Code {
    if (factor === 1) return limb.get;
    const known = multiples.get(limb) ?? new Map<number, Local>();
    const earlier = known.get(factor);
    if (earlier) return earlier.get;
    const multiple = local('i64');
    multiples.set(limb, known.set(factor, multiple));
    return multiple.tee(i64.mul(limb.get, i64.const(factor)));
  }

  function column(k: number): Code {
    const terms = times(LIMBS, (i) => [i, (k - i + LIMBS) % LIMBS])
      .filter(([i, j]) => a !== b || i <= j)
      .map(([i, j]) => {
        const alignment = 2 ** (firstBit(i) + firstBit(j) - firstBit(i + j));
        const repeats = a === b && i !== j ? 2 : 1;
        return i64.mul(scaled(a[i], alignment * repeats), scaled(b[j], i + j < LIMBS ? 1 : WRAP));
      });
    return terms.reduce((sum, term) => i64.add(sum, term));
  }

  // Two carry chains run side by side, and each ends by going one step into the other.
  const carryOrder = [0, 5, 1, 6, 2, 7, 3, 8, 4, 9, 5, 0];
  return [columns.map((each, k) => each.set(column(k))), carryOrder.map((from) => carry(columns, from))];
}

function definePacking(builder: ModuleBuilder): void {
  builder.define('unpack', takingWords(2), ([out, bytes], local) => {
    const limbs = declareLimbs(local);
    const bitsOf = (i: number): Code =>
      i64.shrU(i64.load32U(bytes.get, firstBit(i) >> 3), i64.const(firstBit(i) & 7));
    return [limbs.map((limb, i) => limb.set(i64.and(bitsOf(i), limbMask(i)))), storeLimbs(out, limbs)];
  });

  builder.define('pack', takingWords(2), ([bytes, a], local) => {
    const limbs = declareLimbs(local);
    const carryRound = times(LIMBS, (from) => carry(limbs, from));
    const offsetBy = (amount: number): Code => [
      limbs[0].set(i64.add(limbs[0].get, i64.const(amount))),
      carryRound,
    ];
    const word = (w: number): Code =>
      limbs
        .flatMap((limb, i) => {
          const shift = firstBit(i) - 64 * w;
          if (shift >= 64 || shift <= -limbBits(i)) return [];
          return [shift >= 0 ? i64.shl(limb.get, i64.const(shift)) : i64.shrU(limb.get, i64.const(-shift))];
        })
        .reduce((joined, part) => i64.or(joined, part));
    // Two rounds bring the value below 2^255. Adding 19 then wraps exactly when it is not below the modulus.
    const reduce = [carryRound, carryRound, offsetBy(WRAP), offsetBy(-WRAP)];
    return [loadLimbs(limbs, a), reduce, times(4, (w) => i64.store(bytes.get, word(w), 8 * w))];
  });
}

/**
 * The code that stores at `out` the sum of ten signed terms, each weighing 2^26 times the one before.
 * It is how a lane of a quad becomes an element.
 */
export function fromWideLimbs(out: Local, term: (i: number) => Code, local: Declare): Code {
  const limbs = declareLimbs(local);
  return [
    limbs.map((limb, i) => limb.set(i64.shl(term(i), i64.const(26 * i - firstBit(i))))),
    times(LIMBS, (from) => carry(limbs, from)),
    storeLimbs(out, limbs),
  ];
}

export function defineField(builder: ModuleBuilder): void {
  const limbwise = (name: string, operator: Call): Call =>
    builder.define(name, takingWords(3), ([out, a, b]) =>
      times(LIMBS, (i) =>
        i32.store(out.get, operator(i32.load(a.get, 4 * i), i32.load(b.get, 4 * i)), 4 * i),
      ),
    );

  builder.define('multiply', takingWords(3), ([out, a, b], local) => {
    const [left, right, result] = times(3, () => declareLimbs(local));
    return [
      loadLimbs(left, a),
      loadLimbs(right, b),
      product(result, left, right, local),
      storeLimbs(out, result),
    ];
  });

  builder.define('square', takingWords(3), ([out, a, count], local) => {
    const [limbs, result] = times(2, () => declareLimbs(local));
    const once = [loadLimbs(limbs, a), product(result, limbs, limbs, local), storeLimbs(out, result)];
    return doWhile([once, a.set(out.get)], count.tee(i32.sub(count.get, i32.const(1))));
  });

  limbwise('add', i32.add);
  limbwise('subtract', i32.sub);
  definePacking(builder);
}
