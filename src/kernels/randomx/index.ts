/**
 * RandomX v1 in light mode, following the specification at github.com/tevador/RandomX. An instance holds 258 MiB
 * and keeps its thread busy while it works, so it belongs in a worker.
 */
import { blake2b } from '@noble/hashes/blake2.js';
import { utf8 } from '../../protocol/codec/bytes.ts';
import { demand } from '../../protocol/errors.ts';
import type { PowHasher } from '../../protocol/work.ts';
import { memoryOf } from '../wasm/module.ts';
import { Aes } from './aes.ts';
import { fillCache } from './argon2.ts';
import { compileProgram } from './compiler.ts';
import { decodeProgram } from './instruction-set.ts';
import { AT, MEMORY_BYTES, REGISTER_FILE_BYTES } from './layout.ts';
import { buildMachine, type Machine } from './machine.ts';
import { superscalarPrograms } from './superscalar.ts';

const K2POW_KEY = 'spacemesh-randomx-cache-key';
const MAX_KEY_BYTES = 60;
const PROGRAMS_PER_HASH = 8;
/** The discarded programs of this many hashes take about 11 MB. */
const HASHES_PER_COLLECTION = 32;
const COLLECTION_BAIT_BYTES = 65 * 2 ** 20;

/**
 * V8 frees a dropped module only in a full collection, and does not count its code when deciding to run one.
 * It does run one when buffers grow by 64 MiB, and a buffer that is never touched takes no real memory.
 */
function inviteCollection(): void {
  try {
    new ArrayBuffer(COLLECTION_BAIT_BYTES);
  } catch {
    // An engine collects before it refuses, which is all that was wanted.
  }
}

export class RandomX {
  private readonly aes: Aes;
  private readonly machine: Machine;
  private readonly view: DataView;
  private readonly registerFile: Uint8Array;
  private hashes = 0;

  private constructor(
    private readonly memory: WebAssembly.Memory,
    key: Uint8Array,
  ) {
    fillCache(memory, key);
    this.aes = new Aes(memory);
    this.machine = buildMachine(memory, superscalarPrograms(key));
    this.view = new DataView(memory.buffer);
    this.registerFile = new Uint8Array(memory.buffer, AT.registerFile, REGISTER_FILE_BYTES);
  }

  /** Builds the cache for a key of up to 60 bytes. */
  static async create(key: Uint8Array): Promise<RandomX> {
    demand(
      key.length <= MAX_KEY_BYTES,
      'randomx.key',
      `a RandomX key has at most ${MAX_KEY_BYTES} bytes, and this one has ${key.length}`,
    );
    return new RandomX(memoryOf(MEMORY_BYTES), key);
  }

  hash(input: Uint8Array): Uint8Array {
    if (++this.hashes % HASHES_PER_COLLECTION === 0) inviteCollection();
    this.view.setInt32(AT.roundingMode, 0, true);
    this.runProgram(this.aes.fillScratchpad(blake2b(input)));
    for (let i = 1; i < PROGRAMS_PER_HASH; i++) this.runProgram(blake2b(this.registerFile));
    this.aes.fingerprintScratchpad(AT.a);
    return blake2b(this.registerFile, { dkLen: 32 });
  }

  private runProgram(seed: Uint8Array): void {
    const instructions = decodeProgram(this.aes.generateProgram(seed));
    this.machine.start();
    compileProgram(instructions, this.machine, this.memory)();
  }
}

/** The hasher of k2pow. It builds its cache on first use, once; if that fails, the next use tries again. */
export function createK2powHasher(): PowHasher {
  let randomX: Promise<RandomX> | undefined;
  return {
    async k2powHash(input) {
      randomX ??= RandomX.create(utf8(K2POW_KEY)).catch((error: unknown) => {
        randomX = undefined;
        throw error;
      });
      return (await randomX).hash(input);
    },
  };
}
