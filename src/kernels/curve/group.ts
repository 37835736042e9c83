/**
 * The points of edwards25519: their encoding, and multiplication by fixed windows of four bits.
 *
 * A point is multiplied through a table. A comb has eight rows, for the point times 2^0, 2^32, ... 2^224. It costs
 * about one multiplication to build, and then each multiplication needs 28 doublings instead of 252.
 */
import { equalBytes } from '../../protocol/codec/bytes.ts';
import { invariant } from '../../protocol/errors.ts';
import { ELEMENT_BYTES } from './field-code.ts';
import { type Element, Field } from './field.ts';
import type { Machine } from './machine.ts';
import { POINT_BYTES, ROW_ADDENDS } from './point-code.ts';
import { SCALAR_DIGITS } from './scalars.ts';

const DIGIT_BITS = 4;
const COFACTOR_BITS = 3;
const COMB_ROWS = 8;
const ROW_BYTES = ROW_ADDENDS * POINT_BYTES;
export const COMB_BYTES = COMB_ROWS * ROW_BYTES;

/** An address in the machine. */
export type Point = number;

export interface Table {
  readonly address: number;
  readonly rows: number;
}

/** A table's point, times the scalar with these `signedDigits`. */
type Term = readonly [Table, Int8Array];

type Ratio = readonly [numerator: Element, denominator: Element];

const [Y, Z, T] = [ELEMENT_BYTES, 2 * ELEMENT_BYTES, 3 * ELEMENT_BYTES];

export class Group {
  readonly field: Field;
  readonly base: Table;
  private readonly d: Element;
  private readonly twiceD: Element;
  private readonly identity: Point;

  constructor(readonly machine: Machine) {
    const field = (this.field = new Field(machine));
    const { zero, one } = field;
    this.d = field.multiply(field.negate(field.of(121665)), field.invert(field.of(121666)));
    this.twiceD = field.add(this.d, this.d);
    this.identity = this.fromRatios([zero, one], [one, one]);
    const base = this.decode(field.toBytes(field.multiply(field.of(4), field.invert(field.of(5)))));
    invariant(base !== null, 'the base point is on the curve');
    this.base = this.comb(base);
  }

  fromRatios([xOver, xUnder]: Ratio, [yOver, yUnder]: Ratio): Point {
    const point = this.machine.allocate(POINT_BYTES);
    const { multiply } = this.machine.code;
    multiply(point, xOver, yUnder);
    multiply(point + Y, yOver, xUnder);
    multiply(point + Z, xUnder, yUnder);
    multiply(point + T, xOver, yOver);
    return point;
  }

  /** Null unless the 32 bytes are the one canonical encoding of a point. */
  decode(bytes: Uint8Array): Point | null {
    const { field } = this;
    const { one } = field;
    const y = field.fromBytes(bytes);
    const ySquared = field.square(y);
    const under = field.add(field.multiply(this.d, ySquared), one);
    const x = field.rootOfRatio(field.subtract(ySquared, one), under, bytes[31] >> 7);
    if (x === null || !equalBytes(this.encodeAffine(x, y), bytes)) return null;
    return this.fromRatios([x, one], [y, one]);
  }

  encodeAll(points: readonly Point[]): Uint8Array[] {
    const { field } = this;
    return field
      .invertAll(points.map((point) => point + Z))
      .map((scale, i) =>
        this.encodeAffine(field.multiply(points[i], scale), field.multiply(points[i] + Y, scale)),
      );
  }

  clearCofactor(point: Point): Point {
    const out = this.machine.allocate(POINT_BYTES);
    this.machine.code.double(out, point, COFACTOR_BITS);
    return out;
  }

  /** In the subgroup of prime order, only the identity has an X of zero. */
  hasSmallOrder(point: Point): boolean {
    return this.field.isZero(this.clearCofactor(point));
  }

  add(a: Point, b: Point): Point {
    const [sum, addend] = [this.copy(a), this.machine.allocate(POINT_BYTES)];
    this.machine.code.toAddend(addend, b, this.twiceD);
    this.machine.code.addTo(sum, addend);
    return sum;
  }

  /** The table for a point that is multiplied once. */
  row(point: Point): Table {
    const address = this.machine.allocate(ROW_BYTES);
    this.fillRow(address, this.copy(point));
    return { address, rows: 1 };
  }

  comb(point: Point, address = this.machine.allocate(COMB_BYTES)): Table {
    const multiple = this.copy(point);
    const rowBits = (DIGIT_BITS * SCALAR_DIGITS) / COMB_ROWS;
    for (let row = 0; row < COMB_ROWS; row++) {
      if (row > 0) this.machine.code.double(multiple, multiple, rowBits - Math.log2(ROW_ADDENDS));
      this.fillRow(address + row * ROW_BYTES, multiple);
    }
    return { address, rows: COMB_ROWS };
  }

  /** The tables must have the same number of rows. Its time depends on the scalars. */
  sumOfPublicMultiples(...terms: Term[]): Point {
    return this.accumulate(terms, this.machine.code.addPublicMultiple);
  }

  secretMultiple(table: Table, digits: Int8Array): Point {
    return this.accumulate([[table, digits]], this.machine.code.addSecretMultiple);
  }

  private accumulate(terms: Term[], addMultiple: (sum: Point, row: number, digit: number) => void): Point {
    const { rows } = terms[0][0];
    const columns = SCALAR_DIGITS / rows;
    const sum = this.copy(this.identity);
    for (let column = columns - 1; column >= 0; column--) {
      for (const [{ address }, digits] of terms) {
        for (let row = 0; row < rows; row++)
          addMultiple(sum, address + row * ROW_BYTES, digits[row * columns + column]);
      }
      if (column > 0) this.machine.code.double(sum, sum, DIGIT_BITS);
    }
    return sum;
  }

  /** Leaves `point` at the row's last multiple. */
  private fillRow(address: number, point: Point): void {
    const { toAddend, addTo } = this.machine.code;
    for (let i = 0; i < ROW_ADDENDS; i++) {
      if (i > 0) addTo(point, address);
      toAddend(address + i * POINT_BYTES, point, this.twiceD);
    }
  }

  private encodeAffine(x: Element, y: Element): Uint8Array {
    const bytes = this.field.toBytes(y);
    bytes[31] |= this.field.parity(x) << 7;
    return bytes;
  }

  private copy(point: Point): Point {
    const out = this.machine.allocate(POINT_BYTES);
    this.machine.memory.copyWithin(out, point, point + POINT_BYTES);
    return out;
  }
}
