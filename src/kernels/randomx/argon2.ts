/** Fills the cache: the memory of single-lane Argon2d (RFC 9106) after three passes, with no final tag. */
import { blake2b } from '@noble/hashes/blake2.js';
import { concatBytes, uintLE, utf8 } from '../../protocol/codec/bytes.ts';
import { type Code, times } from '../wasm/encoding.ts';
import { doWhile, i32, i64, select, when } from '../wasm/instructions.ts';
import { type Body, type Call, type Local, ModuleBuilder } from '../wasm/module.ts';
import { i8x16, i32x4, i64x2, v128 } from '../wasm/vector-instructions.ts';
import { AT, CACHE_BYTES, LINE_BYTES } from './layout.ts';

const BLOCK_BYTES = 1024;
const BLOCKS = CACHE_BYTES / BLOCK_BYTES;
const SEED_BLOCKS = 2;
const PASSES = 3;
const SLICE_BLOCKS = BLOCKS / 4;
const SALT = utf8('RandomX\x03');
/** Engines swap in optimised code only between calls, so no call may run long. */
const BLOCKS_PER_CALL = 1024;

const ROW_BYTES = 128;
const PERMUTED_AT = AT.argonWork;
const FEED_FORWARD_AT = AT.argonWork + BLOCK_BYTES;

const word = (value: number): Uint8Array => uintLE(value, 4);

function seedBlock(key: Uint8Array, index: number): Uint8Array {
  const [lanes, tagBytes, version, type] = [1, 0, 0x13, 0];
  const settings = [lanes, tagBytes, BLOCKS, PASSES, version, type].map(word);
  const inputs = [key, SALT, new Uint8Array(), new Uint8Array()].flatMap((each) => [word(each.length), each]);
  const seed = blake2b(concatBytes(...settings, ...inputs));
  const block = new Uint8Array(BLOCK_BYTES);
  let link = concatBytes(word(BLOCK_BYTES), seed, word(index), word(0));
  // Each digest overwrites the second half of the one before.
  for (let at = 0; at + 64 <= BLOCK_BYTES; at += 32) block.set((link = blake2b(link)), at);
  return block;
}

function rotateRight(value: Local, bits: number): Code {
  if (bits === 63) return v128.or(i64x2.add(value.get, value.get), i64x2.shrU(value.get, i32.const(63)));
  const lanes = times(16, (i) => (i & 8) + ((i + bits / 8) & 7));
  // V8 rebuilds the mask of an irregular shuffle at every use, but keeps that of a swizzle in a register.
  return bits === 32
    ? i8x16.shuffle(value.get, value.get, lanes)
    : i8x16.swizzle(value.get, v128.const(lanes));
}

/** A row of the 4x4 matrix of 64-bit words that the permutation works on. */
type Row = readonly [Local, Local];

/** Argon2's permutation P over eight vectors, in place. */
function permutation(vectors: Local[], [x, y, product]: Local[]): Code {
  const [a, b, c, d] = times(4, (i): Row => [vectors[2 * i], vectors[2 * i + 1]]);
  const lowHalves = (row: Row): Code => i32x4.shuffle(row[0].get, row[1].get, [0, 2, 4, 6]);
  const step = (sum: Row, addend: Row, mixed: Row, bits: number): Code => [
    x.set(lowHalves(sum)),
    y.set(lowHalves(addend)),
    [i64x2.extmulLowU, i64x2.extmulHighU].map((multiply, i) => [
      product.set(multiply(x.get, y.get)),
      sum[i].set(i64x2.add(i64x2.add(sum[i].get, addend[i].get), i64x2.add(product.get, product.get))),
      mixed[i].set(v128.xor(mixed[i].get, sum[i].get)),
      mixed[i].set(rotateRight(mixed[i], bits)),
    ]),
  ];
  const mix = (third: Row): Code => [
    step(a, b, d, 32),
    step(third, d, b, 24),
    step(a, b, d, 16),
    step(third, d, b, 63),
  ];
  const straddle = (first: Local, second: Local): Code => i64x2.shuffle(first.get, second.get, [1, 2]);
  const turnLeft = ([p, q]: Row): Code => [straddle(p, q), q.set(straddle(q, p)), p.set([])];
  const turnRight = ([p, q]: Row): Code => [straddle(q, p), q.set(straddle(p, q)), p.set([])];
  return [mix(c), turnLeft(b), turnRight(d), mix([c[1], c[0]]), turnRight(b), turnLeft(d)];
}

/** The compression function G. From the second pass on, it is XORed onto the block that it replaces. */
function compress(keepsOld: boolean): Body {
  return ([previous, reference, target], local) => {
    const vectors = times(8, () => local('v128'));
    const spare = times(3, () => local('v128'));
    const at = local('i32');
    const inCache = (block: Local, offset: number): Code =>
      v128.load(i32.add(block.get, at.get), AT.cache + offset);
    const eightTimes = (strideBytes: number, ...body: Code[]): Code => [
      at.set(i32.const(0)),
      doWhile(body, i32.ne(at.tee(i32.add(at.get, i32.const(strideBytes))), i32.const(8 * strideBytes))),
    ];
    // One word from each line of the reference block, so that its cache misses overlap.
    const touch = times(BLOCK_BYTES / LINE_BYTES, (i) => i32.load(reference.get, AT.cache + LINE_BYTES * i));
    const loadRow = vectors.map((vector, i) => [
      vector.set(v128.xor(inCache(previous, 16 * i), inCache(reference, 16 * i))),
      v128.store(
        at.get,
        keepsOld ? v128.xor(vector.get, inCache(target, 16 * i)) : vector.get,
        FEED_FORWARD_AT + 16 * i,
      ),
    ]);
    const loadColumn = vectors.map((vector, i) => vector.set(v128.load(at.get, PERMUTED_AT + ROW_BYTES * i)));
    const storeRow = vectors.map((vector, i) => v128.store(at.get, vector.get, PERMUTED_AT + 16 * i));
    const storeColumn = vectors.map((vector, i) =>
      v128.store(
        i32.add(target.get, at.get),
        v128.xor(vector.get, v128.load(at.get, FEED_FORWARD_AT + ROW_BYTES * i)),
        AT.cache + ROW_BYTES * i,
      ),
    );
    return [
      i32.store(
        i32.const(PERMUTED_AT),
        touch.reduce((all, each) => i32.xor(all, each)),
      ),
      eightTimes(ROW_BYTES, loadRow, permutation(vectors, spare), storeRow),
      eightTimes(16, loadColumn, permutation(vectors, spare), storeColumn),
    ];
  };
}

/** Computes blocks `index` up to `end`; references are drawn from the blocks since `oldest`, wrapping round. */
function fillRange(firstPass: Call, laterPass: Call): Body {
  return ([pass, index, end, oldest], local) => {
    const [previous, choices, reference] = times(3, () => local('i32'));
    const draw = local('i64');
    const wrapped = (block: Code): Code => i32.and(block, i32.const(BLOCKS - 1));
    const offsetOf = (block: Code): Code => i32.mul(wrapped(block), i32.const(BLOCK_BYTES));
    const highProduct = (a: Code, b: Code): Code => i64.shrU(i64.mul(a, b), i64.const(32));
    const before = (block: Code): Code => i32.sub(block, i32.const(1));
    const distance = i32.wrap(highProduct(i64.extendU(choices.get), highProduct(draw.get, draw.get)));
    const blocks = [previous.get, reference.get, offsetOf(index.get)];
    return doWhile(
      [
        previous.set(offsetOf(before(index.get))),
        choices.set(wrapped(before(i32.sub(index.get, select(oldest.get, i32.const(0), pass.get))))),
        draw.set(i64.load32U(previous.get, AT.cache)),
        reference.set(offsetOf(i32.sub(i32.sub(index.get, i32.const(2)), distance))),
        when(pass.get, laterPass(blocks), firstPass(blocks)),
      ],
      i32.ne(index.tee(i32.add(index.get, i32.const(1))), end.get),
    );
  };
}

export function fillCache(memory: WebAssembly.Memory, key: Uint8Array): void {
  const module = new ModuleBuilder();
  const threeBlocks = { params: ['i32', 'i32', 'i32'] } as const;
  const firstPass = module.define('compress', threeBlocks, compress(false));
  const laterPass = module.define('compressOnto', threeBlocks, compress(true));
  module.define('fill', { params: ['i32', 'i32', 'i32', 'i32'] }, fillRange(firstPass, laterPass));
  const { fill } = module.instantiate<{
    fill(pass: number, start: number, end: number, oldest: number): void;
  }>(memory);

  new Uint8Array(memory.buffer).set(concatBytes(...times(SEED_BLOCKS, (i) => seedBlock(key, i))), AT.cache);
  for (let pass = 0; pass < PASSES; pass++) {
    for (let start = 0; start < BLOCKS; start += BLOCKS_PER_CALL) {
      const nextSlice = start - (start % SLICE_BLOCKS) + SLICE_BLOCKS;
      fill(pass, pass === 0 ? Math.max(start, SEED_BLOCKS) : start, start + BLOCKS_PER_CALL, nextSlice);
    }
  }
}
