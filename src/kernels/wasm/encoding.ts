/**
 * Kernels are generated when they load, so each can be unrolled for its parameters and nothing binary is shipped.
 * Code is a tree of bytes in stack order: an instruction's operands come first, then its opcode.
 */
export type Code = number | Uint8Array | readonly Code[];

export function unsignedLeb(value: number): Code {
  if (value >= 0 && value < 0x80) return value;
  const bytes: number[] = [];
  for (let rest = value; ;) {
    const low = rest & 0x7f;
    rest >>>= 7;
    bytes.push(rest === 0 ? low : low | 0x80);
    if (rest === 0) return bytes;
  }
}

export function signedLeb32(value: number): Code {
  const low = value & 0x7f;
  const rest = value >> 7;
  return rest === (low & 0x40 ? -1 : 0) ? low : [low | 0x80, signedLeb32(rest)];
}

export function signedLeb64(value: bigint): Code {
  const bytes: number[] = [];
  for (let rest = value; ;) {
    const low = Number(rest & 0x7fn);
    rest >>= 7n;
    const done = rest === (low & 0x40 ? -1n : 0n);
    bytes.push(done ? low : low | 0x80);
    if (done) return bytes;
  }
}

/** Reused, so that code is walked only once. It grows to the size of the largest module. */
let scratch = new Uint8Array(4096);

function makeRoom(sizeBytes: number): void {
  const larger = new Uint8Array(2 * sizeBytes);
  larger.set(scratch);
  scratch = larger;
}

/** Returns the offset after the code. */
function write(parts: readonly Code[], offset: number): number {
  let at = offset;
  for (let i = 0, count = parts.length; i < count; i++) {
    const part = parts[i];
    if (typeof part === 'number') {
      if (at === scratch.length) makeRoom(at);
      scratch[at++] = part;
    } else if (Array.isArray(part)) {
      at = write(part, at);
    } else {
      if (at + part.length > scratch.length) makeRoom(at + part.length);
      scratch.set(part as Uint8Array, at);
      at += part.length;
    }
  }
  return at;
}

export function flatten(code: Code): Uint8Array<ArrayBuffer> {
  const sizeBytes = write([code], 0);
  return scratch.slice(0, sizeBytes);
}

/** Unrolls a loop while generating. */
export function times<T>(count: number, make: (index: number) => T): T[] {
  const made: T[] = [];
  for (let index = 0; index < count; index++) made.push(make(index));
  return made;
}
