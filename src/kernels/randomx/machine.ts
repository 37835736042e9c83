/** The part of the virtual machine that is the same for every program: its set-up and its loop (4.5 and 4.6). */
import { type Code, times } from '../wasm/encoding.ts';
import { i32, i64, when } from '../wasm/instructions.ts';
import { type Body, type Call, ModuleBuilder } from '../wasm/module.ts';
import { v128 } from '../wasm/vector-instructions.ts';
import { defineItemPair, PAIR_AT } from './dataset.ts';
import { defineCatchUp, loadGroupE, loadGroupF } from './float-unit.ts';
import { AT, FLOAT_BYTES, INTEGER_REGISTERS, LINE_BYTES, SCRATCHPAD_BYTES } from './layout.ts';
import type { SuperscalarProgram } from './superscalar.ts';

const DATASET_BASE_BYTES = 2 ** 31;
const DATASET_OFFSETS = 2 ** 19;

export type Machine = {
  /** Takes the configuration from the program buffer and begins the first iteration. */
  start(): void;
  catchUp(end: number, resume: number): void;
  /** Ends an iteration and begins the next, if any. `remaining` counts this iteration too, and starts out even. */
  advance(stepsEnd: number, remaining: number): void;
};

interface Field {
  readonly get: Code;
  set(value: Code): Code;
}

const fields = times(9, (i): Field => {
  const at = i32.const(AT.loopState + 4 * i);
  return { get: i32.load(at), set: (value) => i32.store(at, value) };
});
const [ma, mx, spAddr0, spAddr1, firstItem, ...addressRegisters] = fields;

const registerAt = (i: number): Code => i32.const(AT.r + 8 * i);
const floatAt = (group: number, i: number): Code => i32.const(group + FLOAT_BYTES * i);
const addressMix = (first: number): Code =>
  i64.xor(i64.load(addressRegisters[first].get), i64.load(addressRegisters[first + 1].get));

function configure(): Code {
  const quadword = (i: number): Code => i64.load(i32.const(AT.program + 8 * i));
  const lowBits = (i: number, count: number): Code => i64.and(quadword(i), i64.const(2 ** count - 1));
  const topBits = (i: number, count: number): Code => i64.shrU(quadword(i), i64.const(64 - count));
  const double = (exponent: Code, fraction: Code): Code => i64.or(i64.shl(exponent, i64.const(52)), fraction);
  const groupA = (i: number): Code => double(i64.add(topBits(i, 5), i64.const(1023)), lowBits(i, 52));
  const groupEMask = (i: number): Code =>
    double(i64.or(i64.shl(topBits(i, 4), i64.const(4)), i64.const(0x300)), lowBits(i, 22));
  const choice = (bit: number): Code =>
    i32.and(i32.shrU(i32.wrap(quadword(12)), i32.const(bit)), i32.const(1));
  return [
    times(INTEGER_REGISTERS, (i) => i64.store(registerAt(i), i64.const(0))),
    times(8, (i) => i64.store(i32.const(AT.a + 8 * i), groupA(i))),
    times(2, (i) => i64.store(i32.const(AT.exponentMask + 8 * i), groupEMask(14 + i))),
    [ma, spAddr1].map((field) => field.set(i32.wrap(quadword(8)))),
    [mx, spAddr0].map((field) => field.set(i32.wrap(quadword(10)))),
    addressRegisters.map((field, i) =>
      field.set(i32.add(registerAt(2 * i), i32.shl(choice(i), i32.const(3)))),
    ),
    firstItem.set(i32.wrap(i64.remU(quadword(13), i64.const(DATASET_OFFSETS)))),
    i32.store(i32.const(AT.nextFloatStep), i32.const(AT.floatSteps)),
  ];
}

const beginIteration: Body = (_, local) => {
  const mix = local('i64');
  const [integers, floats] = times(2, () => local('i32'));
  const lineOf = (address: Field, bits: Code): Code =>
    i32.and(i32.xor(address.get, i32.wrap(bits)), i32.const(SCRATCHPAD_BYTES - LINE_BYTES));
  return [
    spAddr0.set(integers.tee(lineOf(spAddr0, mix.tee(addressMix(0))))),
    spAddr1.set(floats.tee(lineOf(spAddr1, i64.shrU(mix.get, i64.const(32))))),
    times(INTEGER_REGISTERS, (i) =>
      i64.store(
        registerAt(i),
        i64.xor(i64.load(registerAt(i)), i64.load(integers.get, AT.scratchpad + 8 * i)),
      ),
    ),
    times(4, (i) => v128.store(floatAt(AT.f, i), loadGroupF(floats.get, AT.scratchpad + 8 * i))),
    times(4, (i) => v128.store(floatAt(AT.e, i), loadGroupE(floats.get, AT.scratchpad + 8 * (4 + i)))),
  ];
};

function endIteration(itemPair: Call): Body {
  return ([remaining], local) => {
    const [upcoming, item, line] = times(3, () => local('i32'));
    const [integer, float] = [local('i64'), local('v128')];
    const itemNumber = (address: Code): Code =>
      i32.add(
        firstItem.get,
        i32.divU(i32.and(address, i32.const(DATASET_BASE_BYTES - 1)), i32.const(LINE_BYTES)),
      );
    return [
      upcoming.set(i32.xor(mx.get, i32.wrap(addressMix(2)))),
      // The address that native code only prefetches is final, so every other iteration computes two items.
      when(i32.and(remaining.get, i32.const(1)), item.set(i32.const(PAIR_AT[1])), [
        itemPair(itemNumber(ma.get), itemNumber(upcoming.get)),
        item.set(i32.const(PAIR_AT[0])),
      ]),
      mx.set(ma.get),
      ma.set(upcoming.get),
      line.set(spAddr1.get),
      times(INTEGER_REGISTERS, (i) => [
        i64.store(registerAt(i), integer.tee(i64.xor(i64.load(registerAt(i)), i64.load(item.get, 8 * i)))),
        i64.store(line.get, integer.get, AT.scratchpad + 8 * i),
      ]),
      line.set(spAddr0.get),
      times(4, (i) => [
        float.set(v128.xor(v128.load(floatAt(AT.f, i)), v128.load(floatAt(AT.e, i)))),
        v128.store(floatAt(AT.f, i), float.get),
        v128.store(line.get, float.get, AT.scratchpad + FLOAT_BYTES * i),
      ]),
      [spAddr0, spAddr1].map((field) => field.set(i32.const(0))),
    ];
  };
}

export function buildMachine(memory: WebAssembly.Memory, programs: readonly SuperscalarProgram[]): Machine {
  const module = new ModuleBuilder();
  const catchUp = defineCatchUp(module);
  const begin = module.define('beginIteration', { params: [] }, beginIteration);
  const end = module.define(
    'endIteration',
    { params: ['i32'] },
    endIteration(defineItemPair(module, programs)),
  );
  module.define('start', { params: [] }, () => [configure(), begin()]);
  module.define('advance', { params: ['i32', 'i32'] }, ([stepsEnd, remaining]) => [
    catchUp(stepsEnd.get, i32.const(AT.floatSteps)),
    end(remaining.get),
    when(i32.gtU(remaining.get, i32.const(1)), begin()),
  ]);
  return module.instantiate(memory);
}
