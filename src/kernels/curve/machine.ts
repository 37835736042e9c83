/** The curve's generated code, and the memory that it works on. */
import { invariant } from '../../protocol/errors.ts';
import { memoryOf, ModuleBuilder } from '../wasm/module.ts';
import { defineField, type FieldExports } from './field-code.ts';
import { definePoints, type PointExports, WORKSPACE_BYTES } from './point-code.ts';
import { defineQuads, type QuadExports } from './quad-code.ts';
import { defineScalars, type ScalarExports } from './scalar-code.ts';

/** Room for the constants, the base point's tables and for the temporaries of any one operation. */
const STACK_BYTES = 192 * 1024;

export class Machine {
  readonly code: FieldExports & QuadExports & PointExports & ScalarExports;
  readonly memory: Uint8Array;
  /** The address of the `heapBytes` that the owner manages. */
  readonly heap = STACK_BYTES;
  private top = WORKSPACE_BYTES;

  constructor(heapBytes: number) {
    const builder = new ModuleBuilder();
    defineField(builder);
    definePoints(builder, defineQuads(builder));
    defineScalars(builder);
    const memory = memoryOf(STACK_BYTES + heapBytes);
    this.code = builder.instantiate(memory);
    this.memory = new Uint8Array(memory.buffer);
  }

  /** Zeroed memory that lasts until the enclosing `scoped` ends, or for good outside of one. */
  allocate(sizeBytes: number): number {
    const address = this.top;
    this.top += sizeBytes;
    invariant(this.top <= STACK_BYTES, "the curve's temporaries fit its stack");
    return address;
  }

  /** Copies in a little-endian number of up to 32 bytes. */
  store(number: Uint8Array): number {
    const address = this.allocate(32);
    this.memory.set(number, address);
    return address;
  }

  read(address: number): Uint8Array {
    return this.memory.slice(address, address + 32);
  }

  /** Afterwards frees and wipes all that the operation allocated, so no secret stays behind. */
  scoped<T>(operation: () => T): T {
    const start = this.top;
    try {
      return operation();
    } finally {
      this.memory.fill(0, 0, WORKSPACE_BYTES).fill(0, start, this.top);
      this.top = start;
    }
  }
}
