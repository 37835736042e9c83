/**
 * Turns one config value into a typed one, as loosely as go-spacemesh does: a number may be a string, and
 * so on. Where Go would silently wrap or truncate, the value is refused.
 */
import { isJsonObject, quote } from '../codec/text.ts';
import { InvalidError } from '../errors.ts';
import { type Fraction, lowestTerms } from '../params.ts';

const MAX_VALUE_CHARS = 100;
const NS_PER_MS = 1_000_000n;
const NS_PER_UNIT: Readonly<Record<string, bigint>> = {
  ns: 1n,
  us: 1000n,
  µs: 1000n,
  μs: 1000n,
  ms: NS_PER_MS,
  s: 1000n * NS_PER_MS,
  m: 60_000n * NS_PER_MS,
  h: 3_600_000n * NS_PER_MS,
};
const DURATION_TERM = /(\d+\.?\d*|\.\d+) *(ns|us|µs|μs|ms|s|m|h) */g;
const RFC_3339 = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)$/;

export function refuse(code: string, key: string, problem: string): never {
  throw new InvalidError(code, `${key} ${problem}`, { key });
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** A raw value with the key that messages about it name. */
export class Setting {
  constructor(
    readonly key: string,
    readonly raw: unknown,
    /** Says where a value comes from that the file itself does not hold. */
    private readonly origin = '',
  ) {}

  expected(what: string, code = 'config.type'): never {
    refuse(code, this.key, `must be ${what}, not ${describe(this.raw)}${this.origin}`);
  }

  text(): string {
    const { raw } = this;
    if (typeof raw === 'boolean') return raw ? '1' : '0';
    if (typeof raw === 'string' || typeof raw === 'number' || typeof raw === 'bigint') return String(raw);
    this.expected('text');
  }

  /** Text in which stray spaces and letter case mean nothing. */
  word(): string {
    return this.text().trim().toLowerCase();
  }

  flag(): boolean {
    if (typeof this.raw === 'number') return this.raw !== 0;
    const word = this.shortWord();
    if (word === undefined || !/^(1|t|true|0|f|false|)$/.test(word)) this.expected('true or false');
    return /^[1t]/.test(word);
  }

  bigint(min: bigint, max: bigint): bigint {
    const value = this.wholeNumber() ?? this.expected('a whole number');
    if (value < min || value > max) this.expected(`from ${min} to ${max}`, 'config.range');
    return value;
  }

  integer(min: number, max: number): number {
    return Number(this.bigint(BigInt(min), BigInt(max)));
  }

  /** Go's syntax, such as `1m30s`, or a number of nanoseconds. */
  durationMs(minMs: number, maxMs: number): number {
    const isText = typeof this.raw === 'string';
    const ns = isText ? parseDurationNs(this.shortWord() ?? '') : this.wholeNumber();
    if (ns === undefined) this.expected('a duration with a unit, such as "700ms", "15s" or "1h30m"');
    const hint = isText ? '' : ' (a bare number counts nanoseconds)';
    if (ns % NS_PER_MS !== 0n) this.expected(`whole milliseconds${hint}`, 'config.range');
    const ms = Number(ns / NS_PER_MS);
    if (ms < minMs || ms > maxMs) {
      this.expected(`from ${formatDuration(minMs)} to ${formatDuration(maxMs)}${hint}`, 'config.range');
    }
    return ms;
  }

  /** From 0 to 1, in lowest terms. As in Go, a JSON number stands for its exact binary value. */
  ratio(): Fraction {
    const { raw } = this;
    const value = typeof raw === 'number' ? binaryFraction(raw) : parseFraction(this.shortWord() ?? '');
    if (!value || value.denom === 0n) this.expected('a fraction such as "1/3" or "0.25"');
    if (value.num < 0n || value.num > value.denom) this.expected('from 0 to 1', 'config.range');
    return lowestTerms(value);
  }

  /** RFC 3339, to the millisecond below. */
  timeMs(): number {
    const [, date, time, fraction = '', zone = ''] =
      RFC_3339.exec(this.shortWord()?.toUpperCase() ?? '') ?? [];
    const wallMs = Date.parse(`${date}T${time}Z`);
    const ms = Date.parse(
      `${date}T${time}.${fraction.padEnd(3, '0').slice(0, 3)}${zone.replace(/(\d\d):?/, '$1:')}`,
    );
    // `Date.parse` rolls 30 February over into March.
    if (
      !date ||
      Number.isNaN(ms + wallMs) ||
      new Date(wallMs).toISOString().slice(0, 19) !== `${date}T${time}`
    ) {
      this.expected('a date and time with its zone, such as "2023-07-14T08:00:00Z"');
    }
    if (ms < 0) this.expected('in 1970 or later', 'config.range');
    return ms;
  }

  /** A list of objects that may hold these numeric fields; one left out is zero. */
  records<Field extends string>(fields: readonly Field[], limit: number): Record<Field, Setting>[] {
    const items: unknown[] = Array.isArray(this.raw) ? this.raw : [this.raw];
    if (items.length > limit) refuse('config.range', this.key, `has more than ${limit} entries`);
    return items.map((item, index) => new Setting(`${this.key}[${index}]`, item).record(fields));
  }

  private record<Field extends string>(fields: readonly Field[]): Record<Field, Setting> {
    if (!isJsonObject(this.raw)) this.expected(`an object with ${fields.join(' and ')}`);
    const given = new Map(
      Object.entries(this.raw).map(([name, value]) => [name.trim().toLowerCase(), value]),
    );
    if (given.size < Object.keys(this.raw).length) {
      refuse('config.duplicate-key', this.key, 'has a field twice, spelled in two ways');
    }
    const stranger = [...given.keys()].find((name) => !fields.includes(name as Field));
    if (stranger !== undefined) {
      refuse('config.type', this.key, `holds only ${fields.join(' and ')}, not ${quote(stranger)}`);
    }
    const entries = fields.map((name) => [name, new Setting(`${this.key}.${name}`, given.get(name) ?? 0)]);
    return Object.fromEntries(entries) as Record<Field, Setting>;
  }

  /** Undefined for what no scalar syntax could match, so that patterns see only short text. */
  private shortWord(): string | undefined {
    const word = typeof this.raw === 'object' ? undefined : this.word();
    return word !== undefined && word.length <= MAX_VALUE_CHARS ? word : undefined;
  }

  private wholeNumber(): bigint | undefined {
    if (typeof this.raw === 'number') return Number.isInteger(this.raw) ? BigInt(this.raw) : undefined;
    const word = this.shortWord()?.replace(/(?<=[\da-fxo])_(?=[\da-f])/g, '');
    if (word === undefined) return undefined;
    // In a string, Go reads a leading zero as octal.
    if (/^0[0-7]+$/.test(word)) return BigInt(`0o${word}`);
    return /^([+-]?(0|[1-9]\d*)|0x[\da-f]+|0o[0-7]+|0b[01]+|)$/.test(word) ? BigInt(word) : undefined;
  }
}

function parseDurationNs(word: string): bigint | undefined {
  const terms = word.replace(/^[+-]/, '');
  if (terms === '0') return 0n;
  if (terms === '' || terms.replace(DURATION_TERM, '') !== '') return undefined;
  let ns = 0n;
  for (const [, amount, unit] of terms.matchAll(DURATION_TERM)) {
    const { num, denom } = decimalFraction(amount);
    ns += (num * NS_PER_UNIT[unit]) / denom;
  }
  return word.startsWith('-') ? -ns : ns;
}

/** In the syntax that `durationMs` reads. */
export function formatDuration(ms: number): string {
  if (ms > 0 && ms < 1000) return `${ms}ms`;
  const parts = { h: Math.floor(ms / 3_600_000), m: Math.floor(ms / 60_000) % 60, s: (ms % 60_000) / 1000 };
  const terms = Object.entries(parts).map(([unit, amount]) => (amount > 0 ? `${amount}${unit}` : ''));
  return terms.join('') || '0s';
}

function decimalFraction(digits: string): Fraction {
  const [whole, decimals = ''] = digits.split('.');
  return { num: BigInt(whole + decimals), denom: 10n ** BigInt(decimals.length) };
}

function parseFraction(word: string): Fraction | undefined {
  const quotient = /^([+-]?\d+) *\/ *(\d+)$/.exec(word);
  if (quotient) return { num: BigInt(quotient[1]), denom: BigInt(quotient[2]) };
  const decimal = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,2}))?$/.exec(word);
  if (!decimal) return undefined;
  const { num, denom } = decimalFraction(decimal[1]);
  const exponent = BigInt(decimal[2] ?? 0);
  return exponent < 0n ? { num, denom: denom * 10n ** -exponent } : { num: num * 10n ** exponent, denom };
}

function binaryFraction(value: number): Fraction | undefined {
  if (!Number.isFinite(value)) return undefined;
  let [scaled, denom] = [value, 1n];
  while (!Number.isInteger(scaled)) [scaled, denom] = [scaled * 2, denom * 2n];
  return { num: BigInt(scaled), denom };
}
