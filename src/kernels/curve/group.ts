/** The points of edwards25519: their encoding, and the group law. */
import { equalBytes } from '../../protocol/codec/bytes.ts';
import { invariant } from '../../protocol/errors.ts';
import { type Element, Field } from './field.ts';
import type { Machine } from './machine.ts';
import { POINT_BYTES } from './point-code.ts';

const COFACTOR_BITS = 3;

/** An address in the machine. */
export type Point = number;

type Ratio = readonly [numerator: Element, denominator: Element];

/** A point's lanes. */
const [X, Y, Z] = [0, 1, 2];

export class Group {
  readonly field: Field;
  readonly base: Point;
  private readonly d: Element;
  private readonly addendScales: number;
  readonly identity: Point;

  constructor(readonly machine: Machine) {
    const field = (this.field = new Field(machine));
    const { zero, one } = field;
    this.d = field.multiply(field.negate(field.of(121665)), field.invert(field.of(121666)));
    this.addendScales = field.toQuad(one, one, field.of(2), field.add(this.d, this.d));
    this.identity = this.fromRatios([zero, one], [one, one]);
    const base = this.decode(field.toBytes(field.multiply(field.of(4), field.invert(field.of(5)))));
    invariant(base !== null, 'the base point is on the curve');
    this.base = base;
  }

  fromRatios([xOver, xUnder]: Ratio, [yOver, yUnder]: Ratio): Point {
    const point = this.field.toQuad(xOver, yOver, yUnder, xUnder);
    this.machine.code.fromRatios(point, point);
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
    const scales = field.invertAll(points.map((point) => field.fromLane(point, Z)));
    return points.map((point, i) => {
      const [x, y] = [X, Y].map((lane) => field.multiply(field.fromLane(point, lane), scales[i]));
      return this.encodeAffine(x, y);
    });
  }

  clearCofactor(point: Point): Point {
    return this.double(point, COFACTOR_BITS);
  }

  /** In the subgroup of prime order, only the identity has an X of zero. */
  hasSmallOrder(point: Point): boolean {
    return this.field.isZero(this.field.fromLane(this.clearCofactor(point), X));
  }

  add(a: Point, b: Point): Point {
    const sum = this.copy(a);
    this.machine.code.addTo(sum, this.toAddend(b));
    return sum;
  }

  double(point: Point, count = 1): Point {
    const out = this.machine.allocate(POINT_BYTES);
    this.machine.code.double(out, point, count);
    return out;
  }

  copy(point: Point): Point {
    const out = this.machine.allocate(POINT_BYTES);
    this.machine.memory.copyWithin(out, point, point + POINT_BYTES);
    return out;
  }

  /** Writes at `address` the addends of `count` points: `first`, and then `step` more each time. */
  writeProgression(address: number, count: number, first: Point, step: Point): void {
    const [point, addend] = [this.copy(first), this.toAddend(step)];
    for (let i = 0; i < count; i++) {
      if (i > 0) this.machine.code.addTo(point, addend);
      this.toAddend(point, address + i * POINT_BYTES);
    }
  }

  private toAddend(point: Point, address = this.machine.allocate(POINT_BYTES)): number {
    this.machine.code.toAddend(address, point, this.addendScales);
    return address;
  }

  private encodeAffine(x: Element, y: Element): Uint8Array {
    const bytes = this.field.toBytes(y);
    bytes[31] |= this.field.parity(x) << 7;
    return bytes;
  }
}
