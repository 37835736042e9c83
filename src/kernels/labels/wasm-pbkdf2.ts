/** Generates the two PBKDF2-HMAC-Keccak-512 steps around ROMix. Their inputs have fixed lengths, so padding is constant. */
import { uintLE } from '../../protocol/codec/bytes.ts';
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32, i64, memory } from '../wasm/instructions.ts';
import type { Call, ModuleBuilder, ValueType } from '../wasm/module.ts';
import { FULL_LABEL_BYTES } from '../../protocol/work.ts';
import {
  alongRow,
  BLOCK_BYTES,
  COMMITMENT_BYTES,
  KECCAK_LANE_MOVES,
  KECCAK_LANES,
  KECCAK_RATE_LANES,
  KECCAK_ROUND_CONSTANTS,
} from './scrypt.ts';

const STATE_BYTES = 8 * KECCAK_LANES;
const DIGEST_BYTES = 64;

const CONSTANTS_AT = 0;
const CONSTANTS_BYTES = 8 * KECCAK_ROUND_CONSTANTS.length;
const ZERO_STATE_AT = 256;
const WORK_STATE_AT = 512;
export const COMMITMENT_AT = 768;
export const SLOTS_AT = 1024;

/** A slot holds one label in flight: its block, then HMAC's two keyed states. The label ends up at its start. */
export const SLOT_BYTES = 576;
const INNER_STATE = BLOCK_BYTES;
const OUTER_STATE = INNER_STATE + STATE_BYTES;

const INNER_PAD = 0x3636363636363636n;
const OUTER_PAD = 0x5c5c5c5c5c5c5c5cn;
const FIRST_PAD_BIT = 1n;
const LAST_PAD_BIT = 1n << 63n;

export interface Pbkdf2Exports {
  /** Derives the slot's block from the commitment and the index. */
  begin(slot: number, index: bigint): void;
  /** Derives the label from the slot's mixed block. */
  finish(slot: number): void;
}

export function writeKeccakConstants(heap: Uint8Array): void {
  KECCAK_ROUND_CONSTANTS.forEach((constant, round) =>
    heap.set(uintLE(constant, 8), CONSTANTS_AT + 8 * round),
  );
}

export function definePbkdf2(module: ModuleBuilder): void {
  const absorb = defineAbsorb(module);
  const work = i32.const(WORK_STATE_AT);
  const offset = (base: Code, bytes: number): Code => i32.add(base, i32.const(bytes));
  const lanesAt = (base: Code, first: number, count: number): Code[] =>
    times(count, (lane) => i64.load(base, 8 * (first + lane)));

  /** Ends an HMAC whose message ends with `tail` and PBKDF2's big-endian block number. The result is in `work`. */
  const endHmac = (slot: Code, state: Code, tail: Code[], blockNumber: number): Code => [
    absorb(
      work,
      state,
      tail,
      i64.const((BigInt(blockNumber) << 24n) | (FIRST_PAD_BIT << 32n)),
      times(KECCAK_RATE_LANES - tail.length - 2, () => i64.const(0)),
      i64.const(LAST_PAD_BIT),
    ),
    absorb(
      work,
      offset(slot, OUTER_STATE),
      lanesAt(work, 0, DIGEST_BYTES / 8),
      i64.const(FIRST_PAD_BIT | LAST_PAD_BIT),
    ),
  ];

  module.define('begin', { params: ['i32', 'i64'] }, ([slot, index]) => {
    const given = [...lanesAt(i32.const(COMMITMENT_AT), 0, COMMITMENT_BYTES / 8), index.get];
    const password = times(KECCAK_RATE_LANES, (lane) => given[lane] ?? i64.const(0));
    const keyed = (state: number, pad: bigint): Code =>
      absorb(
        offset(slot.get, state),
        i32.const(ZERO_STATE_AT),
        password.map((lane) => i64.xor(lane, i64.const(pad))),
      );
    return [
      keyed(INNER_STATE, INNER_PAD),
      keyed(OUTER_STATE, OUTER_PAD),
      times(BLOCK_BYTES / DIGEST_BYTES, (half) => [
        endHmac(slot.get, offset(slot.get, INNER_STATE), [], half + 1),
        memory.copy(offset(slot.get, half * DIGEST_BYTES), work, i32.const(DIGEST_BYTES)),
      ]),
    ];
  });

  module.define('finish', { params: ['i32'] }, ([slot]) => [
    absorb(work, offset(slot.get, INNER_STATE), lanesAt(slot.get, 0, KECCAK_RATE_LANES)),
    endHmac(slot.get, work, lanesAt(slot.get, KECCAK_RATE_LANES, BLOCK_BYTES / 8 - KECCAK_RATE_LANES), 1),
    memory.copy(slot.get, work, i32.const(FULL_LABEL_BYTES)),
  ]);
}

/** `absorb(to, from, nine lanes)` writes to `to` the permutation of the state at `from` with the lanes added. */
function defineAbsorb(module: ModuleBuilder): Call {
  const params: ValueType[] = ['i32', 'i32', ...times(KECCAK_RATE_LANES, (): ValueType => 'i64')];
  return module.define('absorb', { params }, ([to, from, ...input], local) => {
    const state = times(KECCAK_LANES, () => local('i64'));
    const moved = times(KECCAK_LANES, () => local('i64'));
    const parity = times(5, () => local('i64'));
    const theta = times(5, () => local('i64'));
    const constantAt = local('i32');
    const rotate = (value: Code, bits: number): Code => i64.rotl(value, i64.const(bits));
    const round = [
      parity.map((sum, x) => sum.set(times(5, (y) => state[x + 5 * y].get).reduce((a, b) => i64.xor(a, b)))),
      theta.map((sum, x) =>
        sum.set(i64.xor(parity[alongRow(x, 4)].get, rotate(parity[alongRow(x, 1)].get, 1))),
      ),
      KECCAK_LANE_MOVES.map((move, lane) =>
        moved[lane].set(rotate(i64.xor(state[move.from].get, theta[move.from % 5].get), move.rotation)),
      ),
      state.map((value, lane) => {
        const inverted = i64.xor(moved[alongRow(lane, 1)].get, i64.const(-1));
        return value.set(i64.xor(moved[lane].get, i64.and(inverted, moved[alongRow(lane, 2)].get)));
      }),
      state[0].set(i64.xor(state[0].get, i64.load(constantAt.get, CONSTANTS_AT))),
    ];
    const nextRound = constantAt.tee(i32.add(constantAt.get, i32.const(8)));
    return [
      state.map((value, lane) => value.set(i64.load(from.get, 8 * lane))),
      input.map((value, lane) => state[lane].set(i64.xor(state[lane].get, value.get))),
      doWhile(round, i32.ltU(nextRound, i32.const(CONSTANTS_BYTES))),
      state.map((value, lane) => i64.store(to.get, value.get, 8 * lane)),
    ];
  });
}
