/**
 * Multiplies one point by secret scalars, in a fixed sequence of operations: signed windows of four bits, each
 * looked up by reading a whole row. The table has rows for the point times 2^0, 2^32, ... 2^224, so one doubling
 * serves eight parts of the scalar.
 */
import type { Group, Point } from './group.ts';
import { POINT_BYTES, SECRET_ROW_ADDENDS } from './point-code.ts';

const DIGIT_BITS = 4;
const ROWS = 8;
const COLUMNS = 256 / DIGIT_BITS / ROWS;
const ROW_BYTES = SECRET_ROW_ADDENDS * POINT_BYTES;

/** The base-16 digits of a scalar below 2^255, lowest first, each from -7 to 8. */
function signedDigits(scalar: Uint8Array): Int8Array {
  const digits = new Int8Array(ROWS * COLUMNS);
  for (let i = 0, carry = 0; i < digits.length; i++) {
    const value = ((scalar[i >> 1] >> (DIGIT_BITS * (i & 1))) & 15) + carry;
    carry = (value + 7) >> DIGIT_BITS;
    digits[i] = value - (carry << DIGIT_BITS);
  }
  return digits;
}

export class SecretTable {
  private readonly address: number;

  constructor(
    private readonly group: Group,
    point: Point,
  ) {
    this.address = group.machine.allocate(ROWS * ROW_BYTES);
    for (let row = 0, multiple = point; row < ROWS; row++) {
      if (row > 0) multiple = group.double(multiple, COLUMNS * DIGIT_BITS);
      group.writeProgression(this.address + row * ROW_BYTES, SECRET_ROW_ADDENDS, multiple, multiple);
    }
  }

  times(scalar: Uint8Array): Point {
    const { double, addSecretMultiple } = this.group.machine.code;
    const digits = signedDigits(scalar);
    const sum = this.group.copy(this.group.identity);
    for (let column = COLUMNS - 1; column >= 0; column--) {
      for (let row = 0; row < ROWS; row++) {
        addSecretMultiple(sum, this.address + row * ROW_BYTES, digits[row * COLUMNS + column]);
      }
      if (column > 0) double(sum, sum, DIGIT_BITS);
    }
    return sum;
  }
}
