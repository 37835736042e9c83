/**
 * The whole label function as a compute shader, one invocation per label. Each entry point runs a range of numbered
 * steps, so that no dispatch is long enough to trip a driver's watchdog. Drivers inline every call and compile slowly,
 * so Keccak is called from one place only. WGSL has no 64-bit integers: a Keccak lane is a `vec2u`, low half first.
 */
import { times } from '../wasm/encoding.ts';
import {
  alongRow,
  CHACHA_DOUBLE_ROUNDS,
  KECCAK_LANE_MOVES,
  KECCAK_LANES,
  KECCAK_RATE_LANES,
  KECCAK_ROUND_CONSTANTS,
} from './scrypt.ts';

export const WORKGROUP_SIZE = 32;
export const ENTRY_POINTS = ['pbkdf2', 'romix'] as const;
export type EntryPoint = (typeof ENTRY_POINTS)[number];

/** PBKDF2's steps, one Keccak block each. The two keys are absorbed whatever the range. */
const STEPS = [
  'OUTER_KEY',
  'INNER_KEY',
  'LOW_INNER',
  'LOW_OUTER',
  'HIGH_INNER',
  'HIGH_OUTER',
  'MIXED_HEAD',
  'MIXED_TAIL',
  'LABEL_OUTER',
];
export const BEFORE_ROMIX = [STEPS.indexOf('LOW_INNER'), STEPS.indexOf('MIXED_HEAD')] as const;
export const AFTER_ROMIX = [STEPS.indexOf('MIXED_HEAD'), STEPS.length] as const;

/** The words of the shader's `Job`, which is padded to a multiple of 16 bytes. */
export const JOB = { commitment: 0, start: 8, count: 10, scryptN: 11, firstStep: 12, endStep: 13, words: 16 };

const lines = (count: number, line: (index: number) => string): string => times(count, line).join('\n');

const lanesOf = (half: string): string[] =>
  [...'abcd'].flatMap((row) => [`${half}.${row}.xy`, `${half}.${row}.zw`]);

function rotateLane(lane: string, bits: number): string {
  const [same, other] = bits < 32 ? [lane, `${lane}.yx`] : [`${lane}.yx`, lane];
  const shift = bits % 32;
  return shift === 0 ? same : `((${same} << vec2u(${shift})) | (${other} >> vec2u(${32 - shift})))`;
}

const roundConstants = KECCAK_ROUND_CONSTANTS.map((lane) => `vec2u(${lane & 0xffffffffn}u, ${lane >> 32n}u)`);

/** Every index is a constant, which keeps the state in registers. */
const keccakRound = [
  lines(5, (x) => `let parity${x} = ${times(5, (y) => `state[${x + 5 * y}]`).join(' ^ ')};`),
  lines(5, (x) => `let theta${x} = parity${alongRow(x, 4)} ^ ${rotateLane(`parity${alongRow(x, 1)}`, 1)};`),
  lines(KECCAK_LANES, (i) => `let mixed${i} = state[${i}] ^ theta${i % 5};`),
  ...KECCAK_LANE_MOVES.map(
    ({ from, rotation }, i) => `let moved${i} = ${rotateLane(`mixed${from}`, rotation)};`,
  ),
  lines(KECCAK_LANES, (i) => `state[${i}] = moved${i} ^ (~moved${alongRow(i, 1)} & moved${alongRow(i, 2)});`),
].join('\n');

const pbkdf2 = /* wgsl */ `
alias Sponge = array<vec2u, ${KECCAK_LANES}>;
alias Message = array<vec2u, ${KECCAK_RATE_LANES}>;

const NONE = vec2u();
const INNER_PAD = 0x36363636u;
const OUTER_PAD = 0x5c5c5c5cu;
const FIRST_PAD_BIT = 1u;
const LAST_PAD_BIT = 0x80000000u;
var<private> roundConstants = array(${roundConstants.join(', ')});

fn absorb(before: Sponge, message: Message) -> Sponge {
  var state = before;
  ${lines(KECCAK_RATE_LANES, (i) => `state[${i}] ^= message[${i}];`)}
  for (var i = 0u; i < ${roundConstants.length}u; i++) {
    ${keccakRound}
    state[0] ^= roundConstants[i];
  }
  return state;
}

${STEPS.map((name, step) => `const ${name} = ${step}u;`).join('\n')}

fn password(label: u32, padWord: u32) -> Message {
  let pad = vec2u(padWord);
  let low = job.start.x + label;
  let index = vec2u(low, job.start.y + u32(low < label));
  let c = job.commitment;
  return Message(c[0].xy ^ pad, c[0].zw ^ pad, c[1].xy ^ pad, c[1].zw ^ pad, index ^ pad, pad, pad, pad, pad);
}

// PBKDF2's big-endian block number ends each inner message.
fn blockNumber(number: u32) -> vec2u {
  return vec2u(number << 24, FIRST_PAD_BIT);
}

fn messageOf(stage: u32, label: u32, digest: Half) -> Message {
  let lo = blocks[2u * label];
  let hi = blocks[2u * label + 1u];
  let end = vec2u(0u, LAST_PAD_BIT);
  switch stage {
    case OUTER_KEY: { return password(label, OUTER_PAD); }
    case INNER_KEY: { return password(label, INNER_PAD); }
    case LOW_INNER, HIGH_INNER: {
      return Message(blockNumber(select(2u, 1u, stage == LOW_INNER)), NONE, NONE, NONE, NONE, NONE, NONE, NONE, end);
    }
    case MIXED_HEAD: { return Message(${lanesOf('lo').join(', ')}, hi.a.xy); }
    case MIXED_TAIL: { return Message(${lanesOf('hi').slice(1).join(', ')}, blockNumber(1u), end); }
    default: { return Message(${lanesOf('digest').join(', ')}, vec2u(FIRST_PAD_BIT, LAST_PAD_BIT)); }
  }
}

@compute @workgroup_size(${WORKGROUP_SIZE})
fn pbkdf2(@builtin(global_invocation_id) id: vec3u) {
  let label = id.x;
  if (label >= job.count) { return; }
  var outer: Sponge;
  var inner: Sponge;
  var state: Sponge;
  var digest: Half;
  for (var stage = OUTER_KEY; stage < job.endStep; stage = select(stage + 1u, job.firstStep, stage == INNER_KEY)) {
    switch stage {
      case OUTER_KEY, INNER_KEY: { state = Sponge(); }
      case LOW_INNER, HIGH_INNER, MIXED_HEAD: { state = inner; }
      case MIXED_TAIL: {}
      default: { state = outer; }
    }
    state = absorb(state, messageOf(stage, label, digest));
    digest = Half(${times(4, (row) => `vec4u(state[${2 * row}], state[${2 * row + 1}])`).join(', ')});
    switch stage {
      case OUTER_KEY: { outer = state; }
      case INNER_KEY: { inner = state; }
      case LOW_OUTER: { blocks[2u * label] = digest; }
      case HIGH_OUTER: { blocks[2u * label + 1u] = digest; }
      case LABEL_OUTER: { labels[label] = array(digest.a, digest.b); }
      default: {}
    }
  }
}`;

const romix = /* wgsl */ `
fn rotate(value: vec4u, bits: u32) -> vec4u {
  return (value << vec4u(bits)) | (value >> vec4u(32u - bits));
}

fn quarterRounds(before: Half) -> Half {
  var x = before;
  x.a += x.b; x.d = rotate(x.d ^ x.a, 16u);
  x.c += x.d; x.b = rotate(x.b ^ x.c, 12u);
  x.a += x.b; x.d = rotate(x.d ^ x.a, 8u);
  x.c += x.d; x.b = rotate(x.b ^ x.c, 7u);
  return x;
}

fn chacha(before: Half) -> Half {
  var x = before;
  for (var i = 0u; i < ${CHACHA_DOUBLE_ROUNDS}u; i++) {
    x = quarterRounds(x);
    x = quarterRounds(Half(x.a, x.b.yzwx, x.c.zwxy, x.d.wxyz));
    x = Half(x.a, x.b.wxyz, x.c.zwxy, x.d.yzwx);
  }
  return Half(x.a + before.a, x.b + before.b, x.c + before.c, x.d + before.d);
}

fn xorHalves(x: Half, y: Half) -> Half {
  return Half(x.a ^ y.a, x.b ^ y.b, x.c ^ y.c, x.d ^ y.d);
}

// Neighbouring invocations write neighbouring blocks.
fn tableAt(row: u32, label: u32) -> u32 {
  return 2u * (row * job.count + label);
}

// The first N steps fill the table, and the next N read it.
@compute @workgroup_size(${WORKGROUP_SIZE})
fn romix(@builtin(global_invocation_id) id: vec3u) {
  let label = id.x;
  if (label >= job.count) { return; }
  var lo = blocks[2u * label];
  var hi = blocks[2u * label + 1u];
  for (var row = job.firstStep; row < job.endStep; row++) {
    if (row < job.scryptN) {
      let at = tableAt(row, label);
      table[at] = lo;
      table[at + 1u] = hi;
    } else {
      let at = tableAt(hi.a.x & (job.scryptN - 1u), label);
      lo = xorHalves(lo, table[at]);
      hi = xorHalves(hi, table[at + 1u]);
    }
    lo = chacha(xorHalves(lo, hi));
    hi = chacha(xorHalves(lo, hi));
  }
  blocks[2u * label] = lo;
  blocks[2u * label + 1u] = hi;
}`;

export const LABEL_SHADER = /* wgsl */ `
struct Job { commitment: array<vec4u, 2>, start: vec2u, count: u32, scryptN: u32, firstStep: u32, endStep: u32 }
// Half of a block: ChaCha's four rows.
struct Half { a: vec4u, b: vec4u, c: vec4u, d: vec4u }

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read_write> blocks: array<Half>;
@group(0) @binding(2) var<storage, read_write> table: array<Half>;
@group(0) @binding(3) var<storage, read_write> labels: array<array<vec4u, 2>>;
${pbkdf2}
${romix}`;
