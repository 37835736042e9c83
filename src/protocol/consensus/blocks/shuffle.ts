/** The order of a block's transactions: Go's `rand.Shuffle`, drawing from a 64-bit Mersenne Twister (MT19937-64). */
import { readUintLE } from '../../codec/bytes.ts';

const STATE_WORDS = 312;
const TWIST_OFFSET = 156;
const TWIST_MATRIX = 0xb5026f5aa96619e9n;
const LOW_BITS = 0x7fffffffn;

/** Matsumoto and Nishimura's `init_by_array64`. The typed array makes every store wrap at 64 bits. */
function seededState(key: readonly bigint[]): BigUint64Array {
  const state = new BigUint64Array(STATE_WORDS);
  const spread = (index: number, multiplier: bigint): bigint =>
    (state[index - 1] ^ (state[index - 1] >> 62n)) * multiplier;
  state[0] = 19650218n;
  for (let i = 1; i < STATE_WORDS; i++) state[i] = spread(i, 6364136223846793005n) + BigInt(i);

  // Two passes, which circle through all the words but the first; that one mirrors the last.
  for (let step = 0; step < 2 * STATE_WORDS - 1; step++) {
    const i = 1 + (step % (STATE_WORDS - 1));
    const keyIndex = step % key.length;
    state[i] =
      step < STATE_WORDS
        ? (state[i] ^ spread(i, 3935559000370003845n)) + key[keyIndex] + BigInt(keyIndex)
        : (state[i] ^ spread(i, 2862933555777941757n)) - BigInt(i);
    if (i === STATE_WORDS - 1) state[0] = state[i];
  }
  state[0] = 1n << 63n;
  return state;
}

function* mersenneTwister(key: readonly bigint[]): Generator<bigint, never> {
  const state = seededState(key);
  for (let i = 0; ; i = (i + 1) % STATE_WORDS) {
    const joined = (state[i] & ~LOW_BITS) | (state[(i + 1) % STATE_WORDS] & LOW_BITS);
    state[i] = state[(i + TWIST_OFFSET) % STATE_WORDS] ^ (joined >> 1n) ^ ((joined & 1n) * TWIST_MATRIX);
    let word = state[i];
    word ^= (word >> 29n) & 0x5555555555555555n;
    word ^= (word << 17n) & 0x71d67fffeda60000n;
    word ^= (word << 37n) & 0xfff7eee000000000n;
    yield word ^ (word >> 43n);
  }
}

/** Lemire's multiply-and-reject, on the 32 bits below a word's top bit. */
function uniformBelow(bound: bigint, words: Iterator<bigint, never>): number {
  const biased = (1n << 32n) % bound;
  for (;;) {
    const product = BigInt.asUintN(32, words.next().value >> 31n) * bound;
    if (BigInt.asUintN(32, product) >= biased) return Number(product >> 32n);
  }
}

/** The seed has 32 bytes. */
export function shuffled<T>(items: readonly T[], seed: Uint8Array): T[] {
  const words = mersenneTwister(
    [0, 8, 16, 24].map((offset) => readUintLE(seed.subarray(offset, offset + 8))),
  );
  const order = [...items];
  for (let last = order.length - 1; last > 0; last--) {
    const pick = uniformBelow(BigInt(last + 1), words);
    [order[last], order[pick]] = [order[pick], order[last]];
  }
  return order;
}
