/** Typed reading of a JSON file's fields. A refusal names the field and never its value, which may be a secret. */
import { fromHex, MAX_U64, utf8 } from '../../protocol/codec/bytes.ts';
import { decodeText, isJsonObject, type Json, parseJson } from '../../protocol/codec/text.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';

export const MAX_FILE_BYTES = 4 * 2 ** 20;

export function textOfFile(bytes: Uint8Array): string {
  demand(
    bytes.length <= MAX_FILE_BYTES,
    'file.size',
    `the file is over ${MAX_FILE_BYTES / 2 ** 20} MiB long`,
  );
  return decodeText(bytes);
}

export const jsonBytes = (value: unknown): Uint8Array => utf8(`${JSON.stringify(value, null, 2)}\n`);

export class Field {
  private constructor(
    private readonly value: Json | undefined,
    private readonly path: string,
  ) {}

  static parse(bytes: Uint8Array): Field {
    return new Field(parseJson(textOfFile(bytes)), '');
  }

  /** Empty text counts as absent, as Go writes it for a missing key. */
  get isPresent(): boolean {
    return (this.value ?? '') !== '';
  }

  is(expected: string | number | boolean): boolean {
    return this.value === expected;
  }

  get(key: string): Field {
    if (!isJsonObject(this.value)) this.refuse('an object');
    return new Field(this.value[key], this.path ? `${this.path}.${key}` : key);
  }

  /** An absent list is empty. */
  list(maxLength: number): Field[] {
    const items = this.value ?? [];
    if (!Array.isArray(items) || items.length > maxLength) this.refuse(`a list of at most ${maxLength}`);
    return items.map((item: Json, index) => new Field(item, `${this.path}[${index}]`));
  }

  text(): string {
    return typeof this.value === 'string' ? this.value : this.refuse('text');
  }

  optionalText(): string | null {
    return this.isPresent ? this.text() : null;
  }

  hex(minBytes: number, maxBytes = minBytes): Uint8Array {
    const digits = this.text().trim().replace(/^0x/i, '');
    const length = digits.length / 2;
    if (!Number.isInteger(length) || length < minBytes || length > maxBytes || /[^\da-f]/i.test(digits)) {
      this.refuse(`${minBytes === maxBytes ? minBytes : `${minBytes} to ${maxBytes}`} bytes in hex`);
    }
    return fromHex(digits);
  }

  bigint(min = 0n, max = MAX_U64): bigint {
    const digits = typeof this.value === 'object' ? '' : String(this.value);
    const value = /^\d{1,20}$/.test(digits) ? BigInt(digits) : -1n;
    return value >= min && value <= max ? value : this.refuse(`a whole number from ${min} to ${max}`);
  }

  integer(min: number, max: number): number {
    return Number(this.bigint(BigInt(min), BigInt(max)));
  }

  refuse(expected: string): never {
    const problem = this.value === undefined ? 'is missing' : `must be ${expected}`;
    throw new InvalidError('file.field', `${this.path ? `the field ${this.path}` : 'the file'} ${problem}`);
  }

  /** For our own formats. */
  checkVersion(known: number, what: string): void {
    demand(
      this.get('version').integer(1, 2 ** 32) <= known,
      'file.newer',
      `${what} was written by a newer Meshlight, and is left untouched; update to open it`,
    );
  }
}
