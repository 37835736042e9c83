/**
 * Generates the group law of edwards25519 in the extended coordinates of Hisil, Wong, Carter and Dawson, in their
 * form for four processors. The formulas are complete: they hold for the identity and for points of small order too.
 *
 * A point is the quad (X, Y, Z, T). An addend is a point made ready for adding: (Y - X, Y + X, 2Z, 2dT). Both have
 * magnitude 1. Adding and doubling each take one multiplication to reach (E, H, F, G), where x = E / G and
 * y = H / F, and a second one to make that a point.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32 } from '../wasm/instructions.ts';
import type { Call, Local, ModuleBuilder } from '../wasm/module.ts';
import { i32x4, v128 } from '../wasm/vector-instructions.ts';
import { takingWords } from './field-code.ts';
import {
  mix,
  type Mixture,
  perLane,
  QUAD_BYTES,
  QUAD_VECTORS,
  QUAD_WORKSPACE_BYTES,
  VECTOR_BYTES,
} from './quad-code.ts';

export const POINT_BYTES = QUAD_BYTES;
export const SECRET_ROW_ADDENDS = 8;

/** The generated code keeps all its temporaries below this address. */
export const WORKSPACE_BYTES = QUAD_WORKSPACE_BYTES + 2 * QUAD_BYTES;
const [LEFT, RIGHT] = times(2, (i) => i32.const(QUAD_WORKSPACE_BYTES + i * QUAD_BYTES));

export interface PointExports {
  /** From the quad (E, H, F, G). */
  fromRatios(out: number, ratios: number): void;
  /** Doubles `count` times, at least once. */
  double(out: number, point: number, count: number): void;
  /** `scales` is the quad (1, 1, 2, 2d). */
  toAddend(out: number, point: number, scales: number): void;
  addTo(sum: number, addend: number): void;
  subtractFrom(sum: number, addend: number): void;
  /**
   * Adds `digit` times a point, for a digit from -8 to 8, with no branch and no address that depends on the digit.
   * `row` holds the addends of 1 to 8 times the point.
   */
  addSecretMultiple(sum: number, row: number, digit: number): void;
}

/** A mixture from the names of the source's lanes and a formula for each lane of the result. */
function mixture(lanes: string, formulas: string): Mixture {
  return formulas.split(', ').map((formula) =>
    [...lanes].map((name) => {
      const [, sign, size] = new RegExp(`(-?)(\\d?)${name}`).exec(formula) ?? ['', '', '0'];
      return Number(sign + (size || '1'));
    }),
  );
}

const BEFORE_ADDING = mixture('XYZT', 'Y-X, Y+X, Z, T');
const AFTER_ADDING = mixture('ABDC', 'B-A, B+A, D-C, D+C');
const NEGATED_ADDEND = mixture('MPZT', 'P, M, Z, -T');
const BEFORE_DOUBLING = [mixture('XYZT', 'X, Y, Z, X'), mixture('XYZT', 'X, Y, 2Z, -2Y')];
/** The largest magnitudes that meet in a product are here: 3 in F, and 2 in G. */
const AFTER_DOUBLING = mixture('ABCE', 'E, A+B, A-B+C, A-B');
const POINT_FACTORS = [mixture('EHFG', 'E, G, F, E'), mixture('EHFG', 'F, H, G, H')];

const eachVector = (code: (offset: number, i: number) => Code): Code =>
  times(QUAD_VECTORS, (i) => code(i * VECTOR_BYTES, i));

/** Stores the mixtures of a quad in `LEFT` and `RIGHT`, after passing it through `first` if there is one. */
function spread(vector: Local, source: Code, mixtures: Mixture[], first?: Mixture): Code {
  return eachVector((offset) => [
    vector.set(v128.load(source, offset)),
    first ? vector.set(mix(vector, first)) : [],
    mixtures.map((each, side) => v128.store([LEFT, RIGHT][side], mix(vector, each), offset)),
  ]);
}

function defineSecretMultiple(builder: ModuleBuilder, addTo: Call): void {
  builder.define('addSecretMultiple', takingWords(3), ([sum, row, digit], local) => {
    const [negative, size, multiple, mask] = [local('i32'), local('i32'), local('i32'), local('v128')];
    const chosen = times(QUAD_VECTORS, () => local('v128'));
    const identity = (i: number): Code =>
      v128.and(perLane([1, 1, 2, 0]), i32x4.splat(i32.const(i === 0 ? 0xffff : 0)));
    const onesIfNegative = (value: Code): Code => i32.shrS(value, i32.const(31));
    const visit = [
      multiple.set(i32.add(multiple.get, i32.const(1))),
      mask.set(i32x4.splat(onesIfNegative(i32.sub(i32.xor(multiple.get, size.get), i32.const(1))))),
      eachVector((offset, i) =>
        chosen[i].set(v128.bitselect(v128.load(row.get, offset), chosen[i].get, mask.get)),
      ),
      row.set(i32.add(row.get, i32.const(POINT_BYTES))),
    ];
    return [
      negative.set(onesIfNegative(digit.get)),
      size.set(i32.sub(i32.xor(digit.get, negative.get), negative.get)),
      chosen.map((vector, i) => vector.set(identity(i))),
      doWhile(visit, i32.ltU(multiple.get, i32.const(SECRET_ROW_ADDENDS))),
      mask.set(i32x4.splat(negative.get)),
      eachVector((offset, i) =>
        v128.store(RIGHT, v128.bitselect(mix(chosen[i], NEGATED_ADDEND), chosen[i].get, mask.get), offset),
      ),
      addTo(sum.get, RIGHT),
    ];
  });
}

export function definePoints(builder: ModuleBuilder, multiply: Call): void {
  builder.define('fromRatios', takingWords(2), ([out, ratios], local) => [
    spread(local('v128'), ratios.get, POINT_FACTORS),
    multiply(out.get, LEFT, RIGHT),
  ]);

  builder.define('double', takingWords(3), ([out, point, count], local) => {
    const step = [
      [spread(local('v128'), point.get, BEFORE_DOUBLING), multiply(LEFT, LEFT, RIGHT)],
      [spread(local('v128'), LEFT, POINT_FACTORS, AFTER_DOUBLING), multiply(out.get, LEFT, RIGHT)],
      point.set(out.get),
    ];
    return doWhile(step, count.tee(i32.sub(count.get, i32.const(1))));
  });

  const toAddend = builder.define('toAddend', takingWords(3), ([out, point, scales], local) => [
    spread(local('v128'), point.get, [BEFORE_ADDING]),
    multiply(out.get, LEFT, scales.get),
  ]);

  // The first half of an addition is the same code, with the addend in place of the scales.
  const addTo = builder.define('addTo', takingWords(2), ([sum, addend], local) => [
    toAddend(LEFT, sum.get, addend.get),
    spread(local('v128'), LEFT, POINT_FACTORS, AFTER_ADDING),
    multiply(sum.get, LEFT, RIGHT),
  ]);

  builder.define('subtractFrom', takingWords(2), ([sum, addend], local) => {
    const vector = local('v128');
    const negate = (offset: number): Code => [
      vector.set(v128.load(addend.get, offset)),
      v128.store(RIGHT, mix(vector, NEGATED_ADDEND), offset),
    ];
    return [eachVector(negate), addTo(sum.get, RIGHT)];
  });

  defineSecretMultiple(builder, addTo);
}
