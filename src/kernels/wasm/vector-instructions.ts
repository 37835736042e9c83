/** The fixed-width SIMD instructions that the kernels use. */
import { type Code, times } from './encoding.ts';
import { load, op, run, simd, store } from './instructions.ts';

const extract =
  (opcode: number) =>
  (vector: Code, lane: number): Code => [vector, simd(opcode), lane];
const replace =
  (opcode: number) =>
  (vector: Code, lane: number, value: Code): Code => [vector, value, simd(opcode), lane];

/** Picks lanes of `laneBytes` each from the concatenation of two vectors. */
const shuffle =
  (laneBytes: number) =>
  (a: Code, b: Code, lanes: readonly number[]): Code => [
    a,
    b,
    simd(0x0d),
    Uint8Array.from(lanes.flatMap((lane) => times(laneBytes, (i) => lane * laneBytes + i))),
  ];

export const v128 = {
  const: (bytes: ArrayLike<number>): Code => [simd(0x0c), Uint8Array.from(bytes)],
  load: load(simd(0x00)),
  load64Zero: load(simd(0x5d)),
  store: store(simd(0x0b)),
  ...run(0x4d, ['not', 'and', 'andNot', 'or', 'xor', 'bitselect', 'anyTrue'], simd),
};

export const i8x16 = {
  shuffle: shuffle(1),
  swizzle: op(simd(0x0e)),
  splat: op(simd(0x0f)),
  bitmask: op(simd(0x64)),
  ...run(0x23, ['eq', 'ne', 'ltS', 'ltU', 'gtS', 'gtU', 'leS', 'leU', 'geS', 'geU'], simd),
  ...run(0x6b, ['shl', 'shrS', 'shrU', 'add'], simd),
};

export const i16x8 = {
  shuffle: shuffle(2),
  sub: op(simd(0x91)),
  mul: op(simd(0x95)),
  ...run(0x8b, ['shl', 'shrS', 'shrU', 'add'], simd),
};

export const i32x4 = {
  shuffle: shuffle(4),
  splat: op(simd(0x11)),
  extractLane: extract(0x1b),
  replaceLane: replace(0x1c),
  mul: op(simd(0xb5)),
  dotI16x8S: op(simd(0xba)),
  ...run(0xab, ['shl', 'shrS', 'shrU', 'add'], simd),
};

export const i64x2 = {
  shuffle: shuffle(8),
  splat: op(simd(0x12)),
  extractLane: extract(0x1d),
  replaceLane: replace(0x1e),
  sub: op(simd(0xd1)),
  ...run(0xcb, ['shl', 'shrS', 'shrU', 'add'], simd),
  ...run(0xd5, ['mul', 'eq', 'ne', 'ltS', 'gtS', 'leS', 'geS'], simd),
  ...run(0xdc, ['extmulLowS', 'extmulHighS', 'extmulLowU', 'extmulHighU'], simd),
};

export const f64x2 = {
  convertLowS: op(simd(0xfe)),
  ...run(0x47, ['eq', 'ne', 'lt', 'gt', 'le', 'ge'], simd),
  ...run(0xec, ['abs', 'neg'], simd),
  ...run(0xef, ['sqrt', 'add', 'sub', 'mul', 'div', 'min', 'max', 'pmin', 'pmax'], simd),
};
