/** Arithmetic modulo p = 2^255 - 19. An element is an address in the machine, and every result is a new one. */
import { uintLE } from '../../protocol/codec/bytes.ts';
import { ELEMENT_BYTES } from './field-code.ts';
import type { Machine } from './machine.ts';
import { LANE_BYTES, QUAD_BYTES } from './quad-code.ts';

export type Element = number;

export class Field {
  readonly zero: Element;
  readonly one: Element;
  private readonly rootOfMinusOne: Element;

  constructor(private readonly machine: Machine) {
    this.zero = this.of(0);
    this.one = this.of(1);
    // Two is not a square, so 2^((p - 1) / 4) squares to -1.
    const two = this.of(2);
    this.rootOfMinusOne = this.multiply(this.square(this.rootPower(two)), two);
  }

  of(value: number | bigint): Element {
    return this.fromBytes(uintLE(value, 32));
  }

  /** From up to 32 little-endian bytes. Bit 255 is ignored. */
  fromBytes(bytes: Uint8Array): Element {
    const out = this.allocate();
    this.machine.code.unpack(out, this.machine.store(bytes));
    return out;
  }

  toBytes(a: Element): Uint8Array {
    return this.machine.read(this.packed(a));
  }

  add(a: Element, b: Element): Element {
    const out = this.allocate();
    this.machine.code.add(out, a, b);
    return out;
  }

  subtract(a: Element, b: Element): Element {
    const out = this.allocate();
    this.machine.code.subtract(out, a, b);
    return out;
  }

  negate(a: Element): Element {
    return this.subtract(this.zero, a);
  }

  multiply(a: Element, b: Element): Element {
    const out = this.allocate();
    this.machine.code.multiply(out, a, b);
    return out;
  }

  square(a: Element, count = 1): Element {
    const out = this.allocate();
    this.machine.code.square(out, a, count);
    return out;
  }

  /** By Fermat, as a^(p - 2), in constant time. */
  invert(a: Element): Element {
    return this.multiply(this.square(this.rootPower(a), 3), this.multiply(this.square(a), a));
  }

  /** Inverts elements that are not zero for the price of one. */
  invertAll([first, ...rest]: readonly Element[]): Element[] {
    if (rest.length === 0) return [this.invert(first)];
    const [second, ...others] = rest;
    const [joint, ...inverses] = this.invertAll([this.multiply(first, second), ...others]);
    return [this.multiply(joint, second), this.multiply(joint, first), ...inverses];
  }

  /** The lowest bit of the least residue. */
  parity(a: Element): number {
    return this.machine.memory[this.packed(a)] & 1;
  }

  /** For public values only. */
  isZero(a: Element): boolean {
    const at = this.packed(a);
    for (let i = 0; i < 32; i++) if (this.machine.memory[at + i] !== 0) return false;
    return true;
  }

  /** The square root of u / v that has the given parity, unless it is zero. For public values only. */
  rootOfRatio(u: Element, v: Element, parity: number): Element | null {
    let root = this.multiply(u, this.rootPower(this.multiply(u, v)));
    const check = this.multiply(v, this.square(root));
    if (!this.isZero(this.subtract(check, u))) {
      if (!this.isZero(this.add(check, u))) return null;
      root = this.multiply(root, this.rootOfMinusOne);
    }
    return this.parity(root) === parity ? root : this.negate(root);
  }

  /** a^((p - 5) / 8), whose exponent is 250 ones, a zero and a one. */
  private rootPower(a: Element): Element {
    return this.multiply(this.square(this.powerOfOnes(a, 250), 2), a);
  }

  /** a^(2^count - 1). */
  private powerOfOnes(a: Element, count: number): Element {
    if (count === 1) return a;
    if (count % 2 === 1) return this.multiply(this.square(this.powerOfOnes(a, count - 1)), a);
    const half = this.powerOfOnes(a, count / 2);
    return this.multiply(this.square(half, count / 2), half);
  }

  /** The four elements side by side, as the group law wants them. */
  toQuad(...elements: [Element, Element, Element, Element]): number {
    const quad = this.machine.allocate(QUAD_BYTES);
    elements.forEach((element, lane) =>
      this.machine.code.writeLane(quad + lane * LANE_BYTES, this.packed(element)),
    );
    return quad;
  }

  fromLane(quad: number, lane: number): Element {
    const out = this.allocate();
    this.machine.code.readLane(out, quad + lane * LANE_BYTES);
    return out;
  }

  private packed(a: Element): number {
    const bytes = this.machine.allocate(32);
    this.machine.code.pack(bytes, a);
    return bytes;
  }

  private allocate(): Element {
    return this.machine.allocate(ELEMENT_BYTES);
  }
}
