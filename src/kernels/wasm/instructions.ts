/** WebAssembly instructions as expressions: `i32.add(a, b)` is the code of `a`, of `b`, then the opcode. */
import { type Code, signedLeb32, signedLeb64, unsignedLeb } from './encoding.ts';

type Operator = (...operands: Code[]) => Code;
type Load = (address: Code, offset?: number) => Code;
type Store = (address: Code, value: Code, offset?: number) => Code;

export const simd = (opcode: number): Code => [0xfd, unsignedLeb(opcode)];

export function op(opcode: Code): Operator {
  return (...operands) => [operands, opcode];
}

export function load(opcode: Code): Load {
  return (address, offset = 0) => [address, opcode, 0, unsignedLeb(offset)];
}

export function store(opcode: Code): Store {
  return (address, value, offset = 0) => [address, value, opcode, 0, unsignedLeb(offset)];
}

/** Operators whose opcodes follow one another from `first`. */
export function run<const Name extends string>(
  first: number,
  names: readonly Name[],
  prefix: (opcode: number) => Code = (opcode) => opcode,
): Record<Name, Operator> {
  return Object.fromEntries(names.map((name, i) => [name, op(prefix(first + i))])) as Record<Name, Operator>;
}

const COMPARISONS = ['eqz', 'eq', 'ne', 'ltS', 'ltU', 'gtS', 'gtU', 'leS', 'leU', 'geS', 'geU'] as const;
// prettier-ignore
const ARITHMETIC = [
  'clz', 'ctz', 'popcnt', 'add', 'sub', 'mul', 'divS', 'divU', 'remS', 'remU',
  'and', 'or', 'xor', 'shl', 'shrS', 'shrU', 'rotl', 'rotr',
] as const;

export const i32 = {
  const: (value: number): Code => [0x41, signedLeb32(value | 0)],
  load: load(0x28),
  load8S: load(0x2c),
  load8U: load(0x2d),
  store: store(0x36),
  store8: store(0x3a),
  wrap: op(0xa7),
  ...run(0x45, COMPARISONS),
  ...run(0x67, ARITHMETIC),
};

export const i64 = {
  const: (value: bigint | number): Code => [
    0x42,
    value === (Number(value) | 0) ? signedLeb32(value) : signedLeb64(BigInt.asIntN(64, BigInt(value))),
  ],
  load: load(0x29),
  load32S: load(0x34),
  load32U: load(0x35),
  store: store(0x37),
  store32: store(0x3e),
  extendS: op(0xac),
  extendU: op(0xad),
  ...run(0x50, COMPARISONS),
  ...run(0x79, ARITHMETIC),
};

export const memory = {
  copy: op([0xfc, 10, 0, 0]),
  fill: op([0xfc, 11, 0]),
};

const EMPTY_BLOCK = 0x40;
const END = 0x0b;

export const select = op(0x1b);
export const returnWith = op(0x0f);
export const block = (...body: Code[]): Code => [0x02, EMPTY_BLOCK, body, END];
export const loop = (...body: Code[]): Code => [0x03, EMPTY_BLOCK, body, END];
export const br = (depth: number): Code => [0x0c, unsignedLeb(depth)];
export const brIf = (depth: number, condition: Code): Code => [condition, 0x0d, unsignedLeb(depth)];

export function when(condition: Code, then: Code, otherwise?: Code): Code {
  return [condition, 0x04, EMPTY_BLOCK, then, otherwise === undefined ? [] : [0x05, otherwise], END];
}

export function doWhile(body: Code, condition: Code): Code {
  return loop(body, brIf(0, condition));
}
