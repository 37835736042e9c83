/**
 * Computes dataset items from the cache (specification, 7.3), with the key's SuperscalarHash programs compiled.
 * An item waits on eight dependent reads from main memory, so items are made in pairs whose waits overlap.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { i32, i64 } from '../wasm/instructions.ts';
import type { Body, Call, Local, ModuleBuilder } from '../wasm/module.ts';
import { highProducts, reciprocal } from './integer-math.ts';
import { AT, CACHE_BYTES, INTEGER_REGISTERS, LINE_BYTES } from './layout.ts';
import type { SuperscalarInstruction, SuperscalarProgram } from './superscalar.ts';

export const PAIR_AT = [AT.items, AT.items + LINE_BYTES];
const TOUCHED_AT = AT.items + 2 * LINE_BYTES;

const SEED_MULTIPLIER = 6364136223846793005n;
const SEED_MASKS = [
  0n,
  9298411001130361340n,
  12065312585734608966n,
  9306329213124626780n,
  5281919268842080866n,
  10536153434571861004n,
  3398623926847679864n,
  9549104520008361294n,
];

const lineOffset = (index: Code): Code =>
  i32.and(i32.mul(index, i32.const(LINE_BYTES)), i32.const(CACHE_BYTES - 1));

function resultOf(
  { operation, immediate, dst, src = dst }: SuperscalarInstruction,
  r: Local[],
  high: ReturnType<typeof highProducts>,
): Code {
  const [target, source] = [r[dst].get, r[src].get];
  switch (operation) {
    case 'ISUB_R':
      return i64.sub(target, source);
    case 'IXOR_R':
      return i64.xor(target, source);
    case 'IADD_RS':
      return i64.add(target, i64.shl(source, i64.const(immediate)));
    case 'IMUL_R':
      return i64.mul(target, source);
    case 'IROR_C':
      return i64.rotr(target, i64.const(immediate));
    case 'IADD_C':
      return i64.add(target, i64.const(immediate));
    case 'IXOR_C':
      return i64.xor(target, i64.const(immediate));
    case 'IMULH_R':
      return high.unsigned(r[dst], r[src]);
    case 'ISMULH_R':
      return high.signed(r[dst], r[src]);
    case 'IMUL_RCP':
      return i64.mul(target, i64.const(reciprocal(immediate)));
  }
}

/** Runs a program on the item at `item`, mixes in a cache line and returns the offset of the next line. */
function round({ instructions, addressRegister }: SuperscalarProgram): Body {
  return ([item, line], local) => {
    const r = times(INTEGER_REGISTERS, () => local('i64'));
    const high = highProducts(local);
    return [
      r.map((register, i) => register.set(i64.load(item.get, 8 * i))),
      instructions.map((instruction) => r[instruction.dst].set(resultOf(instruction, r, high))),
      r.map((register, i) =>
        i64.store(item.get, register.tee(i64.xor(register.get, i64.load(line.get, AT.cache + 8 * i))), 8 * i),
      ),
      lineOffset(i32.wrap(r[addressRegister].get)),
    ];
  };
}

/** Defines the function that takes two item numbers and leaves those items at `PAIR_AT`. */
export function defineItemPair(module: ModuleBuilder, programs: readonly SuperscalarProgram[]): Call {
  const rounds = programs.map((program, i) =>
    module.define(`superscalar${i}`, { params: ['i32', 'i32'], results: ['i32'] }, round(program)),
  );
  return module.define('itemPair', { params: ['i32', 'i32'] }, (numbers, local) => {
    const seed = local('i64');
    const lines = numbers.map(() => local('i32'));
    const start = numbers.map((number, item) => [
      seed.set(i64.mul(i64.add(i64.extendU(number.get), i64.const(1)), i64.const(SEED_MULTIPLIER))),
      SEED_MASKS.map((mask, i) =>
        i64.store(i32.const(PAIR_AT[item] + 8 * i), i64.xor(seed.get, i64.const(mask))),
      ),
      lines[item].set(lineOffset(number.get)),
    ]);
    // WebAssembly has no prefetch. Two loads side by side do the same, if their result is kept.
    const touch = i32.store(
      i32.const(TOUCHED_AT),
      i32.xor(lines.map((line) => i32.load(line.get, AT.cache))),
    );
    return [
      start,
      rounds.map((run) => [
        touch,
        lines.map((line, item) => line.set(run(i32.const(PAIR_AT[item]), line.get))),
      ]),
    ];
  });
}
