/** Assembles generated functions into a module that works on one imported memory. */
import { type Code, flatten, unsignedLeb } from './encoding.ts';

const VALUE_TYPES = { i32: 0x7f, i64: 0x7e, f64: 0x7c, v128: 0x7b };
export type ValueType = keyof typeof VALUE_TYPES;

export const PAGE_BYTES = 65536;

export interface Local {
  readonly get: Code;
  set(value: Code): Code;
  tee(value: Code): Code;
}

export interface Signature {
  readonly params: readonly ValueType[];
  readonly results?: readonly ValueType[];
}

/** Gives a function's code, from its parameters and a way to declare more locals. */
export type Body = (params: Local[], local: (type: ValueType) => Local) => Code;

/** The code of a call to a function of the module. */
export type Call = (...args: Code[]) => Code;

/** Parameters are numbered first, then locals in the order of their declaration. */
export function localAt(index: number): Local {
  const at = unsignedLeb(index);
  return { get: [0x20, at], set: (value) => [value, 0x21, at], tee: (value) => [value, 0x22, at] };
}

const vector = (items: readonly Code[]): Code => [unsignedLeb(items.length), items];
const sized = (bytes: Uint8Array): Code => [unsignedLeb(bytes.length), bytes];
const encoder = new TextEncoder();
const name = (text: string): Code => sized(encoder.encode(text));
const types = (list: readonly ValueType[]): Code => vector(list.map((type) => VALUE_TYPES[type]));

export class ModuleBuilder {
  private readonly signatures: Code[] = [];
  private readonly imports: string[] = [];
  private readonly functions: { index: number; code: Code }[] = [];
  private readonly exports: Code[] = [];

  /** Declares a function supplied at instantiation. Imports come before any `define`. */
  import(functionName: string, signature: Signature): Call {
    if (this.functions.length > 0) throw new Error('imports must be declared before functions');
    this.imports.push(functionName);
    return this.declare(signature);
  }

  /** Adds a function and exports it under its name. */
  define(functionName: string, signature: Signature, body: Body): Call {
    const call = this.defineInner(signature, body);
    this.exports.push([name(functionName), 0x00, unsignedLeb(this.signatures.length - 1)]);
    return call;
  }

  /** Adds a function that only the module can call, which is cheaper to instantiate. */
  defineInner(signature: Signature, body: Body): Call {
    const locals: ValueType[] = [];
    const code = body(
      signature.params.map((_, index) => localAt(index)),
      (type) => localAt(signature.params.length + locals.push(type) - 1),
    );
    const declarations = vector(locals.map((type) => [1, VALUE_TYPES[type]]));
    this.functions.push({
      index: this.signatures.length,
      code: sized(flatten([declarations, code, 0x0b])),
    });
    return this.declare(signature);
  }

  bytes(): Uint8Array<ArrayBuffer> {
    const section = (id: number, items: readonly Code[]): Code => [id, sized(flatten(vector(items)))];
    const importedMemory = [name('env'), name('memory'), 0x02, 0x00, 0];
    const imported = this.imports.map((text, index) => [name('env'), name(text), 0x00, unsignedLeb(index)]);
    const { functions } = this;
    const typeIndices = functions.map(({ index }) => unsignedLeb(index));
    const bodies = functions.map(({ code }) => code);
    const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
    return flatten([
      header,
      section(1, this.signatures),
      section(2, [importedMemory, ...imported]),
      section(3, typeIndices),
      section(7, this.exports),
      section(10, bodies),
    ]);
  }

  /** Compiles at once, which suits workers. `Exports` states the defined functions that the caller uses. */
  instantiate<Exports>(memory: WebAssembly.Memory, imports: WebAssembly.ModuleImports = {}): Exports {
    const module = new WebAssembly.Module(this.bytes());
    return new WebAssembly.Instance(module, { env: { ...imports, memory } }).exports as Exports;
  }

  private declare({ params, results = [] }: Signature): Call {
    const index = unsignedLeb(this.signatures.push([0x60, types(params), types(results)]) - 1);
    return (...args) => [args, 0x10, index];
  }
}

export function memoryOf(sizeBytes: number): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: Math.ceil(sizeBytes / PAGE_BYTES) });
}
