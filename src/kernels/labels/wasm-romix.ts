/**
 * Generates scrypt's ROMix for four labels at once. Each vector holds the same word of all four, so ChaCha needs no
 * lane shuffles and the four table reads of a step wait for memory together. The table keeps each label's block
 * in one piece, so a random read touches two cache lines; blocks are transposed on the way in and out.
 */
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32 } from '../wasm/instructions.ts';
import type { Local, ModuleBuilder, ValueType } from '../wasm/module.ts';
import { i32x4, i64x2, i8x16, v128 } from '../wasm/vector-instructions.ts';
import { BLOCK_BYTES, CHACHA_DOUBLE_ROUNDS } from './scrypt.ts';
import { SLOT_BYTES, SLOTS_AT } from './wasm-pbkdf2.ts';

export const LABELS_PER_PASS = 4;

const VECTOR_BYTES = 16;
const HALF_WORDS = 16;
/** A block is eight quads of four words; ChaCha works on four quads. */
const HALF_QUADS = 4;
const ROW_BYTES = LABELS_PER_PASS * BLOCK_BYTES;
const BLOCKS_AT = 3584;
const TABLE_AT = BLOCKS_AT + ROW_BYTES;

export interface RomixExports {
  /** Mixes the block of every slot in place. */
  romix(scryptN: number): void;
}

export function heapBytesFor(scryptN: number): number {
  return TABLE_AT + scryptN * ROW_BYTES;
}

export function defineRomix(module: ModuleBuilder): void {
  module.define('romix', { params: ['i32'] }, ([scryptN], local) => {
    const blocks = new TransposedBlocks(local);
    const row = local('i32');
    const picked = times(LABELS_PER_PASS, () => local('i32'));
    const eachRow = (...step: Code[]): Code => [
      row.set(i32.const(0)),
      doWhile(
        step,
        i32.ltU(row.tee(i32.add(row.get, i32.const(ROW_BYTES))), i32.mul(scryptN.get, i32.const(ROW_BYTES))),
      ),
    ];
    const inSlot: Place = (label) => [i32.const(0), SLOTS_AT + label * SLOT_BYTES];
    const inRow: Place = (label) => [row.get, TABLE_AT + label * BLOCK_BYTES];
    const inPickedRow: Place = (label) => [picked[label].get, TABLE_AT + label * BLOCK_BYTES];
    const pickRows = picked.map((offset, label) => {
      const index = i32.and(blocks.integerify(label), i32.sub(scryptN.get, i32.const(1)));
      return offset.set(i32.mul(index, i32.const(ROW_BYTES)));
    });
    return [
      blocks.read(inSlot),
      eachRow(blocks.write(inRow), blocks.mix()),
      eachRow(pickRows, blocks.mix(inPickedRow)),
      blocks.write(inSlot),
    ];
  });
}

/** Where a label's untransposed block lies. */
type Place = (label: number) => [address: Code, offset: number];

/** The four blocks being mixed. They live in memory, and one half at a time passes through ChaCha's 16 locals. */
class TransposedBlocks {
  private readonly state: Local[];
  private readonly quad: Local[];
  private readonly pairs: Local[];

  constructor(local: (type: ValueType) => Local) {
    const vectors = (count: number): Local[] => times(count, () => local('v128'));
    this.state = vectors(HALF_WORDS);
    this.quad = vectors(4);
    this.pairs = vectors(4);
  }

  read(place: Place): Code {
    return times(2 * HALF_QUADS, (quad) => [
      this.gather(place, quad),
      this.quad.map((vector, i) => storeWord(4 * quad + i, vector.get)),
    ]);
  }

  write(place: Place): Code {
    return times(2 * HALF_QUADS, (quad) => [
      this.transpose(times(4, (i) => loadWord(4 * quad + i))),
      this.quad.map((vector, label) => {
        const [address, offset] = place(label);
        return v128.store(address, vector.get, offset + quad * VECTOR_BYTES);
      }),
    ]);
  }

  integerify(label: number): Code {
    return i32.load(i32.const(0), BLOCKS_AT + HALF_WORDS * VECTOR_BYTES + 4 * label);
  }

  /** BlockMix, after folding in the blocks at `place` if there is one. */
  mix(place?: Place): Code {
    return [
      place === undefined ? [] : this.foldIn(place),
      times(2, (half) => [
        this.state.map((word, i) => word.set(v128.xor(loadWord(i), loadWord(HALF_WORDS + i)))),
        this.chacha(half * HALF_WORDS),
      ]),
    ];
  }

  /** Alternates between the halves, so that both cache lines of each block are asked for at once. */
  private foldIn(place: Place): Code {
    return times(HALF_QUADS, (low) =>
      [low, low + HALF_QUADS].map((quad) => [
        this.gather(place, quad),
        this.quad.map((vector, i) => storeWord(4 * quad + i, v128.xor(vector.get, loadWord(4 * quad + i)))),
      ]),
    );
  }

  /** The input waits in its output's place, as the registers are all taken. Unrolled rounds spill least. */
  private chacha(firstWord: number): Code {
    const { state } = this;
    const columns = times(4, (column) => times(4, (row) => state[4 * row + column]));
    const diagonals = times(4, (column) => times(4, (row) => state[4 * row + ((column + row) % 4)]));
    return [
      state.map((word, i) => storeWord(firstWord + i, word.get)),
      times(CHACHA_DOUBLE_ROUNDS, () => [quarterRounds(columns), quarterRounds(diagonals)]),
      state.map((word, i) => storeWord(firstWord + i, i32x4.add(word.get, loadWord(firstWord + i)))),
    ];
  }

  private gather(place: Place, quad: number): Code {
    return this.transpose(
      times(LABELS_PER_PASS, (label) => {
        const [address, offset] = place(label);
        return v128.load(address, offset + quad * VECTOR_BYTES);
      }),
    );
  }

  /** Leaves the transpose of a 4 × 4 matrix of words in `quad`. */
  private transpose(rows: Code[]): Code {
    const { quad, pairs } = this;
    const zips = [
      [0, 4, 1, 5],
      [2, 6, 3, 7],
    ];
    return [
      quad.map((vector, i) => vector.set(rows[i])),
      pairs.map((pair, i) => pair.set(i32x4.shuffle(quad[i & 2].get, quad[(i & 2) + 1].get, zips[i & 1]))),
      quad.map((vector, i) =>
        vector.set(i64x2.shuffle(pairs[i >> 1].get, pairs[(i >> 1) + 2].get, [i & 1, (i & 1) + 2])),
      ),
    ];
  }
}

function loadWord(word: number): Code {
  return v128.load(i32.const(0), BLOCKS_AT + word * VECTOR_BYTES);
}

function storeWord(word: number, value: Code): Code {
  return v128.store(i32.const(0), value, BLOCKS_AT + word * VECTOR_BYTES);
}

/** RFC 8439, section 2.1, on four independent groups of words in step. */
function quarterRounds(groups: Local[][]): Code {
  const step = (sum: Local, addend: Local, target: Local, bits: number): Code => [
    sum.set(i32x4.add(sum.get, addend.get)),
    target.set(v128.xor(target.get, sum.get)),
    target.set(rotateLeft(target.get, bits)),
  ];
  return [
    groups.map(([a, b, , d]) => step(a, b, d, 16)),
    groups.map(([, b, c, d]) => step(c, d, b, 12)),
    groups.map(([a, b, , d]) => step(a, b, d, 8)),
    groups.map(([, b, c, d]) => step(c, d, b, 7)),
  ];
}

/** Whole bytes use a swizzle: V8 keeps its mask in a register, but rebuilds a shuffle's at every use. */
function rotateLeft(value: Code, bits: number): Code {
  if (bits % 8 !== 0) {
    return v128.or(i32x4.shl(value, i32.const(bits)), i32x4.shrU(value, i32.const(32 - bits)));
  }
  return i8x16.swizzle(value, v128.const(times(VECTOR_BYTES, (i) => (i & ~3) | ((i - bits / 8) & 3))));
}
