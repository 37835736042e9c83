/** RIPEMD-256 (Dobbertin, Bosselaers and Preneel), which a PoET's proof of work needs and @noble lacks. */

const BLOCK_BYTES = 64;
const INITIAL_STATE = [
  0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0x76543210, 0xfedcba98, 0x89abcdef, 0x01234567,
];
/** Each round reads the words in the order of the round before, permuted by this. */
const RHO = [7, 4, 13, 1, 10, 6, 15, 3, 12, 0, 9, 5, 2, 14, 11, 8];
/** By round, then by word. */
const ROTATIONS = [
  [11, 14, 15, 12, 5, 8, 7, 9, 11, 13, 14, 15, 6, 7, 9, 8],
  [12, 13, 11, 15, 6, 9, 9, 7, 12, 15, 11, 13, 7, 8, 7, 7],
  [13, 15, 14, 11, 7, 7, 6, 8, 13, 14, 13, 12, 5, 5, 6, 9],
  [14, 11, 12, 14, 8, 6, 5, 5, 15, 12, 15, 14, 9, 9, 8, 6],
];

/** One of the two lines that run side by side, each on its own half of the state. */
interface Line {
  readonly firstRegister: number;
  readonly wordOrders: readonly (readonly number[])[];
  readonly mixes: readonly number[];
  readonly constants: Int32Array;
}

function wordOrdersFrom(first: (step: number) => number): number[][] {
  const orders = [RHO.map((_, step) => first(step))];
  while (orders.length < ROTATIONS.length) orders.push(orders[orders.length - 1].map((word) => RHO[word]));
  return orders;
}

const LEFT: Line = {
  firstRegister: 0,
  wordOrders: wordOrdersFrom((step) => step),
  mixes: [0, 1, 2, 3],
  constants: Int32Array.of(0, 0x5a827999, 0x6ed9eba1, 0x8f1bbcdc),
};

const RIGHT: Line = {
  firstRegister: 4,
  wordOrders: wordOrdersFrom((step) => (9 * step + 5) % 16),
  mixes: [3, 2, 1, 0],
  constants: Int32Array.of(0x50a28be6, 0x5c4dd124, 0x6d703ef3, 0),
};

const state = new Int32Array(8);
const registers = new Int32Array(8);
const words = new Int32Array(16);

function mix(kind: number, x: number, y: number, z: number): number {
  if (kind === 0) return x ^ y ^ z;
  if (kind === 1) return (x & y) | (~x & z);
  return kind === 2 ? (x | ~y) ^ z : (x & z) | (y & ~z);
}

function runRound({ firstRegister: at, wordOrders, mixes, constants }: Line, round: number): void {
  let [a, b, c, d] = [registers[at], registers[at + 1], registers[at + 2], registers[at + 3]];
  for (const word of wordOrders[round]) {
    const sum = (a + mix(mixes[round], b, c, d) + words[word] + constants[round]) | 0;
    const rotation = ROTATIONS[round][word];
    a = d;
    d = c;
    c = b;
    b = (sum << rotation) | (sum >>> (32 - rotation));
  }
  registers[at] = a;
  registers[at + 1] = b;
  registers[at + 2] = c;
  registers[at + 3] = d;
}

function compress(): void {
  registers.set(state);
  for (let round = 0; round < ROTATIONS.length; round++) {
    runRound(LEFT, round);
    runRound(RIGHT, round);
    const traded = registers[round];
    registers[round] = registers[round + 4];
    registers[round + 4] = traded;
  }
  for (let i = 0; i < state.length; i++) state[i] += registers[i];
}

export function ripemd256(message: Uint8Array): Uint8Array {
  const { length } = message;
  const blocks = Math.ceil((length + 9) / BLOCK_BYTES);
  state.set(INITIAL_STATE);
  for (let block = 0; block < blocks; block++) {
    words.fill(0);
    for (let i = 0, at = block * BLOCK_BYTES; i < BLOCK_BYTES && at <= length; i++, at++) {
      words[i >> 2] |= (at < length ? message[at] : 0x80) << (8 * (i & 3));
    }
    if (block === blocks - 1) words.set([length << 3, length >>> 29], 14);
    compress();
  }
  const digest = new Uint8Array(32);
  for (let i = 0; i < digest.length; i++) digest[i] = state[i >> 2] >>> (8 * (i & 3));
  return digest;
}
