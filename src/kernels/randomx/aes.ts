/**
 * The two AES generators and the AES fingerprint (specification, chapter 3). All their inputs are public, so the
 * rounds use lookup tables.
 */
import { blake2b } from '@noble/hashes/blake2.js';
import { concatBytes, utf8 } from '../../protocol/codec/bytes.ts';
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32 } from '../wasm/instructions.ts';
import { type Body, ModuleBuilder } from '../wasm/module.ts';
import { AT, LINE_BYTES, PROGRAM_BYTES, SCRATCHPAD_BYTES } from './layout.ts';

const TABLE_BYTES = 1024;
const ENCRYPT = { tablesAt: AT.aesTables, rowShift: 1 };
const DECRYPT = { tablesAt: AT.aesTables + 4 * TABLE_BYTES, rowShift: 3 };

const FILL_KEYS_AT = AT.aesKeys;
const PROGRAM_KEYS_AT = AT.aesKeys + LINE_BYTES;
const FINAL_KEYS_AT = AT.aesKeys + 5 * LINE_BYTES;

/** Engines swap in optimised code only between calls, so the scratchpad is worked in pieces. */
const PIECE_BYTES = 2 ** 16;

function fieldProduct(a: number, b: number): number {
  if (b === 0) return 0;
  return (b & 1 ? a : 0) ^ fieldProduct((a << 1) ^ (a & 0x80 ? 0x11b : 0), b >> 1);
}

function substitutionBox(): number[] {
  const powers = [1];
  while (powers.length < 255) powers.push(fieldProduct(powers[powers.length - 1], 3));
  return times(256, (byte) => {
    const inverse = byte === 0 ? 0 : powers[(255 - powers.indexOf(byte)) % 255];
    const spread = inverse ^ (inverse << 1) ^ (inverse << 2) ^ (inverse << 3) ^ (inverse << 4);
    return (spread ^ (spread >> 8) ^ 0x63) & 0xff;
  });
}

/** For each row, what a byte in it adds to its column after substitution and mixing. */
function roundTables(box: number[], mixing: number[]): number[] {
  return times(4, (row) =>
    box.map((byte) => times(4, (i) => fieldProduct(byte, mixing[(i - row) & 3]))),
  ).flat(2);
}

function roundKeys(): Uint8Array {
  const derive = (name: string, dkLen = 64): Uint8Array => blake2b(utf8(`RandomX ${name}`), { dkLen });
  const twice = (keys: Uint8Array, i: number): Uint8Array[] =>
    times(2, () => keys.slice(16 * i, 16 * i + 16));
  const [left, right] = [derive('AesGenerator4R keys 0-3'), derive('AesGenerator4R keys 4-7')];
  const final = derive('AesHash1R xkeys', 32);
  return concatBytes(
    derive('AesGenerator1R keys'),
    ...times(4, (round) => [...twice(left, round), ...twice(right, round)]).flat(),
    ...times(2, (round) => [...twice(final, round), ...twice(final, round)]).flat(),
  );
}

/** Rounds over a line of four AES states, each going in its own direction. */
type Rounds = (from: number, keys: number, to: number, count: number) => void;

/** After each round either the output moves on a line (a generator) or the keys do (a hash, in place). */
function rounds(directions: (typeof ENCRYPT)[], moving: 'output' | 'keys'): Body {
  return ([from, keys, to, count], local) => {
    const columns = times(4, () => local('i32'));
    const round = directions.map(({ tablesAt, rowShift }, state) => {
      const lookUp = (column: number, row: number): Code => {
        const byte = i32.load8U(from.get, 16 * state + 4 * ((column + row * rowShift) & 3) + row);
        return i32.load(i32.shl(byte, i32.const(2)), tablesAt + row * TABLE_BYTES);
      };
      const mixed = (column: number): Code =>
        times(4, (row) => lookUp(column, row)).reduce(
          (sum, term) => i32.xor(sum, term),
          i32.load(keys.get, 16 * state + 4 * column),
        );
      return [
        columns.map((column, i) => column.set(mixed(i))),
        columns.map((column, i) => i32.store(to.get, column.get, 16 * state + 4 * i)),
      ];
    });
    const pointer = moving === 'output' ? to : keys;
    return doWhile(
      [round, from.set(to.get), pointer.set(i32.add(pointer.get, i32.const(LINE_BYTES)))],
      count.tee(i32.sub(count.get, i32.const(1))),
    );
  };
}

export class Aes {
  private readonly bytes: Uint8Array;
  private readonly kernel: { generate: Rounds; absorb: Rounds };
  private readonly fingerprintSeed = blake2b(utf8('RandomX AesHash1R state'));

  constructor(memory: WebAssembly.Memory) {
    this.bytes = new Uint8Array(memory.buffer);
    const box = substitutionBox();
    const inverseBox = times(256, (byte) => box.indexOf(byte));
    this.bytes.set(roundTables(box, [2, 1, 1, 3]), ENCRYPT.tablesAt);
    this.bytes.set(roundTables(inverseBox, [14, 9, 13, 11]), DECRYPT.tablesAt);
    this.bytes.set(roundKeys(), AT.aesKeys);

    const module = new ModuleBuilder();
    const signature = { params: ['i32', 'i32', 'i32', 'i32'] } as const;
    module.define('generate', signature, rounds([DECRYPT, ENCRYPT, DECRYPT, ENCRYPT], 'output'));
    module.define('absorb', signature, rounds([ENCRYPT, DECRYPT, ENCRYPT, DECRYPT], 'keys'));
    this.kernel = module.instantiate(memory);
  }

  /** AesGenerator1R. Returns the generator's final state. */
  fillScratchpad(seed: Uint8Array): Uint8Array {
    this.bytes.set(seed, AT.aesState);
    let state = AT.aesState;
    for (let at = AT.scratchpad; at < AT.scratchpad + SCRATCHPAD_BYTES; at += PIECE_BYTES) {
      this.kernel.generate(state, FILL_KEYS_AT, at, PIECE_BYTES / LINE_BYTES);
      state = at + PIECE_BYTES - LINE_BYTES;
    }
    return this.bytes.slice(state, state + LINE_BYTES);
  }

  /** AesGenerator4R. The view holds until the next call. */
  generateProgram(seed: Uint8Array): DataView {
    this.bytes.set(seed, AT.aesState);
    let state = AT.aesState;
    for (let at = AT.program; at < AT.program + PROGRAM_BYTES; at += LINE_BYTES) {
      for (let round = 0; round < 4; round++) {
        this.kernel.generate(state, PROGRAM_KEYS_AT + round * LINE_BYTES, at, 1);
        state = at;
      }
    }
    return new DataView(this.bytes.buffer, AT.program, PROGRAM_BYTES);
  }

  /** AesHash1R of the scratchpad, written to the line at `to`. */
  fingerprintScratchpad(to: number): void {
    this.bytes.set(this.fingerprintSeed, to);
    for (let at = AT.scratchpad; at < AT.scratchpad + SCRATCHPAD_BYTES; at += PIECE_BYTES) {
      this.kernel.absorb(to, at, to, PIECE_BYTES / LINE_BYTES);
    }
    this.kernel.absorb(to, FINAL_KEYS_AT, to, 2);
  }
}
