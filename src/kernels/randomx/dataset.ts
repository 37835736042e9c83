/**
 * Computes dataset items from the cache (specification, 7.3), with the key's SuperscalarHash programs compiled.
 * An item waits on eight dependent reads from main memory, so two items take turns: one computes while the other's
 * cache line is on its way.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { i32, i64 } from '../wasm/instructions.ts';
import type { Body, Call, Local, ModuleBuilder } from '../wasm/module.ts';
import { type HighProducts, highProducts, reciprocal } from './integer-math.ts';
import { AT, CACHE_BYTES, INTEGER_REGISTERS, LINE_BYTES } from './layout.ts';
import { prefetchCacheLines } from './prefetch.ts';
import type { SuperscalarInstruction, SuperscalarProgram } from './superscalar.ts';

/** A slot holds an item's registers, then the offset of the cache line that it needs next. */
const NEXT_LINE = LINE_BYTES;

export const PAIR_AT = [AT.items, AT.items + 2 * LINE_BYTES];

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
  high: HighProducts,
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

/** Runs a program on the item in a slot and mixes in its cache line. */
function round({ instructions, addressRegister }: SuperscalarProgram): Body {
  return ([item], local) => {
    const r = times(INTEGER_REGISTERS, () => local('i64'));
    const line = local('i32');
    const high = highProducts(local('i64'));
    return [
      r.map((register, i) => register.set(i64.load(item.get, 8 * i))),
      instructions.map((instruction) => r[instruction.dst].set(resultOf(instruction, r, high))),
      line.set(i32.load(item.get, NEXT_LINE)),
      r.map((register, i) =>
        i64.store(item.get, register.tee(i64.xor(register.get, i64.load(line.get, AT.cache + 8 * i))), 8 * i),
      ),
      i32.store(item.get, lineOffset(i32.wrap(r[addressRegister].get)), NEXT_LINE),
    ];
  };
}

const startItem: Body = ([item, number], local) => {
  const seed = local('i64');
  return [
    seed.set(i64.mul(i64.add(i64.extendU(number.get), i64.const(1)), i64.const(SEED_MULTIPLIER))),
    SEED_MASKS.map((mask, i) => i64.store(item.get, i64.xor(seed.get, i64.const(mask)), 8 * i)),
    i32.store(item.get, lineOffset(number.get), NEXT_LINE),
  ];
};

/** Defines the function that takes two item numbers and leaves those items at `PAIR_AT`. */
export function defineItemPair(module: ModuleBuilder, programs: readonly SuperscalarProgram[]): Call {
  const start = module.define('startItem', { params: ['i32', 'i32'] }, startItem);
  const prefetch = module.define('prefetch', { params: ['i32', 'i32'] }, prefetchCacheLines);
  const rounds = programs.map((program, i) =>
    module.define(`superscalar${i}`, { params: ['i32'] }, round(program)),
  );
  const slots = PAIR_AT.map((at) => i32.const(at));
  const nextLines = slots.map((slot) => i32.load(slot, NEXT_LINE));
  return module.define('itemPair', { params: ['i32', 'i32'] }, (numbers) => [
    slots.map((slot, i) => start(slot, numbers[i].get)),
    rounds.map((run) => slots.map((slot) => [prefetch(nextLines), run(slot)])),
  ]);
}
