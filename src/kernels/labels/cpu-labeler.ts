/** Labels from WebAssembly SIMD on the calling thread, which it blocks: a platform gives each worker its own. */
import { FULL_LABEL_BYTES, type LabelMaker, type LabelOracle } from '../../protocol/work.ts';
import { memoryOf, ModuleBuilder, PAGE_BYTES } from '../wasm/module.ts';
import { demandLabelRequest } from './scrypt.ts';
import {
  COMMITMENT_AT,
  definePbkdf2,
  type Pbkdf2Exports,
  SLOT_BYTES,
  SLOTS_AT,
  writeKeccakConstants,
} from './wasm-pbkdf2.ts';
import { defineRomix, heapBytesFor, LABELS_PER_PASS, type RomixExports } from './wasm-romix.ts';

/** Generates its kernel on first use, and then holds 512 × N bytes for the largest N that it has seen. */
export function createCpuLabeler(): LabelOracle & LabelMaker {
  let kernel: LabelKernel | undefined;
  const labels: LabelKernel['labels'] = (...request) => (kernel ??= new LabelKernel()).labels(...request);
  return {
    labelsAt: async (commitment, scryptN, indices) =>
      labels(commitment, scryptN, indices.length, (i) => indices[i]),
    labelRange: async (commitment, scryptN, start, count) =>
      labels(commitment, scryptN, count, (i) => start + BigInt(i)),
  };
}

class LabelKernel {
  private readonly memory = memoryOf(PAGE_BYTES);
  private readonly wasm: Pbkdf2Exports & RomixExports;

  constructor() {
    const module = new ModuleBuilder();
    definePbkdf2(module);
    defineRomix(module);
    this.wasm = module.instantiate(this.memory);
    writeKeccakConstants(new Uint8Array(this.memory.buffer));
  }

  labels(commitment: Uint8Array, scryptN: number, count: number, indexAt: (i: number) => bigint): Uint8Array {
    demandLabelRequest(commitment, scryptN, count);
    const heap = this.heapOf(heapBytesFor(scryptN));
    heap.set(commitment, COMMITMENT_AT);
    const labels = new Uint8Array(count * FULL_LABEL_BYTES);
    for (let first = 0; first < count; first += LABELS_PER_PASS) {
      // In a short last pass the idle slots mix stale blocks, which nothing reads.
      const busy = Math.min(LABELS_PER_PASS, count - first);
      for (let i = 0; i < busy; i++) this.wasm.begin(SLOTS_AT + i * SLOT_BYTES, indexAt(first + i));
      this.wasm.romix(scryptN);
      for (let i = 0; i < busy; i++) {
        const slot = SLOTS_AT + i * SLOT_BYTES;
        this.wasm.finish(slot);
        labels.set(heap.subarray(slot, slot + FULL_LABEL_BYTES), (first + i) * FULL_LABEL_BYTES);
      }
    }
    return labels;
  }

  private heapOf(sizeBytes: number): Uint8Array {
    const missingBytes = sizeBytes - this.memory.buffer.byteLength;
    if (missingBytes > 0) this.memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
    return new Uint8Array(this.memory.buffer);
  }
}
