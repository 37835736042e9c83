/**
 * Generates the group law of edwards25519 in the extended coordinates of Hisil, Wong, Carter and Dawson. The
 * formulas are complete: they hold for the identity and for points of small order too.
 *
 * A point is (X, Y, Z, T). An addend is a point made ready for adding: (Y + X, Y - X, 2Z, 2dT).
 */
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32, i64 } from '../wasm/instructions.ts';
import type { Call, ModuleBuilder } from '../wasm/module.ts';
import { ELEMENT_BYTES, type FieldCalls, LIMBS, takingWords } from './field-code.ts';

export const POINT_BYTES = 4 * ELEMENT_BYTES;
export const SECRET_ROW_ADDENDS = 8;

/** The code keeps its temporaries at the start of memory: eight elements and one addend. */
export const WORKSPACE_BYTES = 8 * ELEMENT_BYTES + POINT_BYTES;
const [A, B, C, D, E, F, G, H, CHOSEN] = times(9, (i) => i32.const(i * ELEMENT_BYTES));

export interface PointExports {
  /** Doubles `count` times, at least once. */
  double(out: number, point: number, count: number): void;
  toAddend(out: number, point: number, twiceD: number): void;
  addTo(sum: number, addend: number): void;
  subtractFrom(sum: number, addend: number): void;
  /**
   * Adds `digit` times a point, for a digit from -8 to 8, with no branch and no address that depends on the digit.
   * `row` holds the addends of 1 to 8 times the point.
   */
  addSecretMultiple(sum: number, row: number, digit: number): void;
}

const coordinates = (point: Code): Code[] => times(4, (i) => i32.add(point, i32.const(i * ELEMENT_BYTES)));

function defineDouble(builder: ModuleBuilder, { add, subtract, multiply, square }: FieldCalls): void {
  builder.define('double', takingWords(3), ([out, point, count]) => {
    const [x, y, z] = coordinates(point.get);
    const [outX, outY, outZ, outT] = coordinates(out.get);
    const once = i32.const(1);
    const step = [
      [add(D, x, y), square(A, x, once), square(B, y, once), square(C, z, once), square(D, D, once)],
      [add(H, A, B), subtract(G, A, B), add(C, C, C), subtract(E, H, D), add(F, C, G)],
      [multiply(outX, E, F), multiply(outY, G, H), multiply(outZ, F, G), point.set(out.get)],
    ];
    // Doubling does not read T, so only the last step makes it.
    return [doWhile(step, count.tee(i32.sub(count.get, once))), multiply(outT, E, H)];
  });
}

function defineAddition(builder: ModuleBuilder, field: FieldCalls, name: string, negated: boolean): Call {
  const { add, subtract, multiply } = field;
  return builder.define(name, takingWords(2), ([sum, addend]) => {
    const [x, y, z, t] = coordinates(sum.get);
    const [plus, minus, twiceZ, scaledT] = coordinates(addend.get);
    return [
      [subtract(A, y, x), add(B, y, x), multiply(C, t, scaledT), multiply(D, z, twiceZ)],
      [multiply(A, A, negated ? plus : minus), multiply(B, B, negated ? minus : plus)],
      [subtract(negated ? G : F, D, C), add(negated ? F : G, D, C), subtract(E, B, A), add(H, B, A)],
      [multiply(z, F, G), multiply(x, E, F), multiply(y, G, H), multiply(t, E, H)],
    ];
  });
}

/** Reads the whole row, and leaves in `CHOSEN` the addend of `size` times its point, for a size from 0 to 8. */
function defineChoose(builder: ModuleBuilder): Call {
  return builder.define('choose', takingWords(2), ([row, size], local) => {
    const [multiple, mask] = [local('i32'), local('i64')];
    const words = POINT_BYTES / 8;
    const identity = [1, 1, 2, 0].flatMap((value) => times(LIMBS / 2, (i) => (i === 0 ? value : 0)));
    const takeIfMatching = times(words, (w) => {
      const held = i64.load(CHOSEN, 8 * w);
      return i64.store(
        CHOSEN,
        i64.xor(held, i64.and(mask.get, i64.xor(held, i64.load(row.get, 8 * w)))),
        8 * w,
      );
    });
    const visit = [
      multiple.set(i32.add(multiple.get, i32.const(1))),
      mask.set(i64.shrS(i64.sub(i64.extendU(i32.xor(multiple.get, size.get)), i64.const(1)), i64.const(63))),
      takeIfMatching,
      row.set(i32.add(row.get, i32.const(POINT_BYTES))),
    ];
    return [
      identity.map((value, w) => i64.store(CHOSEN, i64.const(value), 8 * w)),
      doWhile(visit, i32.ltU(multiple.get, i32.const(SECRET_ROW_ADDENDS))),
    ];
  });
}

function defineSecretMultiple(builder: ModuleBuilder, addTo: Call): void {
  const choose = defineChoose(builder);
  builder.define('addSecretMultiple', takingWords(3), ([sum, row, digit], local) => {
    const [negative, swap] = [local('i32'), local('i32')];
    const negateIfNeeded = (value: Code): Code => i32.sub(i32.xor(value, negative.get), negative.get);
    const negateLimb = (i: number): Code => {
      const [plus, minus, , scaledT] = times(4, (coordinate) => coordinate * ELEMENT_BYTES + 4 * i);
      return [
        swap.set(i32.and(negative.get, i32.xor(i32.load(CHOSEN, plus), i32.load(CHOSEN, minus)))),
        [plus, minus].map((at) => i32.store(CHOSEN, i32.xor(i32.load(CHOSEN, at), swap.get), at)),
        i32.store(CHOSEN, negateIfNeeded(i32.load(CHOSEN, scaledT)), scaledT),
      ];
    };
    return [
      negative.set(i32.shrS(digit.get, i32.const(31))),
      choose(row.get, negateIfNeeded(digit.get)),
      times(LIMBS, negateLimb),
      addTo(sum.get, CHOSEN),
    ];
  });
}

export function definePoints(builder: ModuleBuilder, field: FieldCalls): void {
  const { add, subtract, multiply } = field;
  const addTo = defineAddition(builder, field, 'addTo', false);
  defineAddition(builder, field, 'subtractFrom', true);
  defineDouble(builder, field);
  defineSecretMultiple(builder, addTo);

  builder.define('toAddend', takingWords(3), ([out, point, twiceD]) => {
    const [x, y, z, t] = coordinates(point.get);
    const [plus, minus, twiceZ, scaledT] = coordinates(out.get);
    return [add(plus, y, x), subtract(minus, y, x), add(twiceZ, z, z), multiply(scaledT, t, twiceD.get)];
  });
}
