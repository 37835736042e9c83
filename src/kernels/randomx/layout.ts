/** The sizes of RandomX v1 and where each part lives in the one memory that all generated modules share. */

export const LINE_BYTES = 64;
export const CACHE_BYTES = 2 ** 28;
export const L1_BYTES = 2 ** 14;
export const L2_BYTES = 2 ** 18;
export const SCRATCHPAD_BYTES = 2 ** 21;

export const INTEGER_REGISTERS = 8;
export const FLOAT_BYTES = 16;
export const REGISTER_FILE_BYTES = 256;

export const PROGRAM_INSTRUCTIONS = 256;
export const CONFIGURATION_BYTES = 128;
export const PROGRAM_BYTES = CONFIGURATION_BYTES + 8 * PROGRAM_INSTRUCTIONS;
export const FLOAT_STEP_BYTES = 32;

let freeAt = 0;

function reserve(sizeBytes: number, alignment = LINE_BYTES): number {
  const at = Math.ceil(freeAt / alignment) * alignment;
  freeAt = at + sizeBytes;
  return at;
}

// Small addresses have short encodings, so what compiled programs touch most comes first.
const registerFile = reserve(REGISTER_FILE_BYTES);

export const AT = {
  registerFile,
  r: registerFile,
  f: registerFile + 64,
  e: registerFile + 128,
  a: registerFile + 192,
  roundingMode: reserve(4, 4),
  nextFloatStep: reserve(4, 4),
  exponentMask: reserve(FLOAT_BYTES, FLOAT_BYTES),
  loopState: reserve(LINE_BYTES),
  items: reserve(4 * LINE_BYTES),
  prefetchWork: reserve(LINE_BYTES),
  floatSteps: reserve(PROGRAM_INSTRUCTIONS * FLOAT_STEP_BYTES),
  program: reserve(PROGRAM_BYTES),
  aesState: reserve(LINE_BYTES),
  aesKeys: reserve(7 * LINE_BYTES),
  aesTables: reserve(8 * 1024),
  argonWork: reserve(2 * 1024),
  scratchpad: reserve(SCRATCHPAD_BYTES),
  cache: reserve(CACHE_BYTES, 4096),
} as const;

export const MEMORY_BYTES = freeAt;
