/** Byte-level SCALE, accepting exactly what go-scale v1.2.1 accepts. `scale.ts` builds typed codecs on it. */
import { InvalidError, invariant } from '../errors.ts';
import { MAX_U64, readUintLE, uintLE } from './bytes.ts';

const ONE_BYTE_END = 2 ** 6;
const TWO_BYTE_END = 2 ** 14;
const FOUR_BYTE_END = 2 ** 30;

export class ScaleReader {
  offset = 0;

  constructor(private readonly source: Uint8Array) {}

  get remaining(): number {
    return this.source.length - this.offset;
  }

  refuse(problem: string): never {
    throw new InvalidError('encoding', `${problem} at byte ${this.offset}`, { offset: this.offset });
  }

  byte(): number {
    if (this.remaining < 1) this.refuse('the data ends early');
    return this.source[this.offset++];
  }

  /** A view of the source, not a copy. */
  take(length: number): Uint8Array {
    if (this.remaining < length) this.refuse('the data ends early');
    return this.source.subarray(this.offset, (this.offset += length));
  }

  /** A compact integer for a field of `width` bytes. */
  compact(width: 1 | 2 | 4 | 8): number | bigint {
    const first = this.byte();
    const mode = first & 3;
    if (mode === 0) return first >> 2;
    const value = mode === 3 ? this.bigCompact(first, width) : this.smallCompact(first, mode === 1 ? 1 : 3);
    // Go tests only against the mode below, so the big mode may carry high zero bytes.
    if (value < [ONE_BYTE_END, TWO_BYTE_END, FOUR_BYTE_END][mode - 1])
      this.refuse('a padded compact integer');
    if (width < 8 && value >= 2 ** (8 * width)) this.refuse(`an integer wider than ${8 * width} bits`);
    return value;
  }

  private smallCompact(first: number, moreBytes: number): number {
    let value = first;
    for (let i = 1; i <= moreBytes; i++) value |= this.byte() << (8 * i);
    return value >>> 2;
  }

  private bigCompact(first: number, width: number): bigint {
    const length = (first >> 2) + 4;
    if (length > width) this.refuse(`an integer wider than ${8 * width} bits`);
    return readUintLE(this.take(length));
  }
}

export class ScaleWriter {
  private buffer = new Uint8Array(64);
  private length = 0;

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  put(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  compact(value: number | bigint): void {
    invariant(value >= 0 && value <= MAX_U64, 'a compact integer must fit 64 unsigned bits');
    if (value >= FOUR_BYTE_END) {
      const length = Math.ceil(value.toString(16).length / 2);
      this.byte(((length - 4) << 2) | 3);
      this.put(uintLE(value, length));
      return;
    }
    const mode = value < ONE_BYTE_END ? 0 : value < TWO_BYTE_END ? 1 : 2;
    const word = (Number(value) << 2) | mode;
    for (let i = 0; i < 1 << mode; i++) this.byte(word >>> (8 * i));
  }

  finish(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.buffer.length) return;
    const grown = new Uint8Array(Math.max(2 * this.buffer.length, this.length + extra));
    grown.set(this.buffer);
    this.buffer = grown;
  }
}
