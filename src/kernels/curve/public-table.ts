/**
 * Multiplies points by public scalars, in a time that depends on them: sliding signed windows over odd multiples.
 *
 * A table of eight rows holds the multiples of the point times 2^0, 2^32, ... 2^224. It costs about one
 * multiplication to build, and then each multiplication needs 31 doublings instead of 252.
 */
import type { Group, Point } from './group.ts';
import { POINT_BYTES } from './point-code.ts';

const SCALAR_BITS = 256;

export interface TableShape {
  readonly rows: number;
  /** Up to 8. Each further bit doubles the table, and a scalar needs about 256 / (windowBits + 1) additions. */
  readonly windowBits: number;
}

/** A table's point times a little-endian scalar below 2^255. */
type Term = readonly [PublicTable, Uint8Array];

const rowAddends = ({ windowBits }: TableShape): number => 1 << (windowBits - 2);

/** A digit for each bit: zero, or odd and less than half a window in size (the non-adjacent form). */
function sparseDigits(scalar: Uint8Array, windowBits: number, sign: 1 | -1): Int8Array {
  const bytes = new Uint8Array(SCALAR_BITS / 8 + 1);
  bytes.set(scalar);
  const digits = new Int8Array(SCALAR_BITS);
  for (let bit = 0, carry = 0; bit < SCALAR_BITS; bit++) {
    const ahead = (bytes[bit >> 3] | (bytes[(bit >> 3) + 1] << 8)) >> (bit & 7);
    if ((ahead & 1) === carry) continue;
    const window = (ahead & ((1 << windowBits) - 1)) + carry;
    carry = window >> (windowBits - 1);
    digits[bit] = sign * (window - (carry << windowBits));
    bit += windowBits - 1;
  }
  return digits;
}

export class PublicTable {
  static sizeBytes(shape: TableShape): number {
    return shape.rows * rowAddends(shape) * POINT_BYTES;
  }

  constructor(
    private readonly group: Group,
    point: Point,
    private readonly shape: TableShape,
    readonly address = group.machine.allocate(PublicTable.sizeBytes(shape)),
  ) {
    for (let row = 0, multiple = point; row < shape.rows; row++) {
      if (row > 0) multiple = group.double(multiple, SCALAR_BITS / shape.rows);
      group.writeProgression(this.addendAt(row, 1), rowAddends(shape), multiple, group.double(multiple));
    }
  }

  /** The first term minus the second. The tables must have the same number of rows. */
  static difference([plusTable, plusScalar]: Term, [minusTable, minusScalar]: Term): Point {
    const { group, shape } = plusTable;
    const { double, addTo, subtractFrom } = group.machine.code;
    const terms = [
      { table: plusTable, digits: sparseDigits(plusScalar, shape.windowBits, 1) },
      { table: minusTable, digits: sparseDigits(minusScalar, minusTable.shape.windowBits, -1) },
    ];
    const columns = SCALAR_BITS / shape.rows;
    const sum = group.copy(group.identity);
    // Doublings wait for the next addition, so that a run of them is one call.
    let sumColumn = columns - 1;
    for (let column = sumColumn; column >= 0; column--) {
      for (const { table, digits } of terms) {
        for (let row = 0; row < shape.rows; row++) {
          const digit = digits[row * columns + column];
          if (digit === 0) continue;
          if (sumColumn > column) double(sum, sum, sumColumn - column);
          sumColumn = column;
          if (digit > 0) addTo(sum, table.addendAt(row, digit));
          else subtractFrom(sum, table.addendAt(row, -digit));
        }
      }
    }
    return sumColumn > 0 ? group.double(sum, sumColumn) : sum;
  }

  private addendAt(row: number, oddMultiple: number): number {
    return this.address + (row * rowAddends(this.shape) + (oddMultiple >> 1)) * POINT_BYTES;
  }
}
