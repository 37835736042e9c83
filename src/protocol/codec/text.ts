/** Text files as people save them, and JSON with its 64-bit numbers intact. Trusts nothing in the input. */
import { parse, stringify } from 'lossless-json';
import { demand, InvalidError } from '../errors.ts';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Integers beyond 2^53 are `bigint`, so the value survives a worker boundary and `stringifyJson`. */
export type Json = null | boolean | number | bigint | string | readonly Json[] | JsonObject;
export interface JsonObject {
  readonly [key: string]: Json;
}

/** How many leading bytes `detectEncoding` looks at. */
export const ENCODING_PROBE_BYTES = 4;
export const MAX_JSON_CHARS = 4 * 2 ** 20;
const MAX_JSON_DEPTH = 32;
const MAX_NUMBER_CHARS = 100;
const MAX_QUOTED_CHARS = 80;

/** Goes by the byte-order mark, or else by the zero byte that UTF-16 puts beside a first ASCII character. */
export function detectEncoding(start: Uint8Array): TextEncoding {
  const [first, second, third, fourth] = start;
  const isUtf32 = (first === 0 && second === 0 && fourth > 0) || (first > 0 && third === 0 && fourth === 0);
  demand(!isUtf32, 'text.encoding', 'the file is binary or UTF-32; save it as UTF-8 text');
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Decodes UTF-8 or UTF-16 and drops the byte-order mark. A legacy code page is refused, never guessed. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const place = describePlace(lossy, lossy.indexOf('\ufffd'));
    throw new InvalidError(
      'text.encoding',
      `the text is not valid ${encoding.toUpperCase()} at ${place}; save it as UTF-8`,
    );
  }
}

/** Outside text made safe for a message: quoted, short, and free of control and direction characters. */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTED_CHARS ? `${text.slice(0, MAX_QUOTED_CHARS)}…` : text;
  return escapeInvisible(JSON.stringify(shown));
}

function escapeInvisible(text: string): string {
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

export function isJsonObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Refuses with `json.size`, `.empty`, `.depth`, `.number`, `.duplicate-key`, `.cut` or `.syntax`. */
export function parseJson(text: string): Json {
  demand(text.length <= MAX_JSON_CHARS, 'json.size', `the JSON is over ${MAX_JSON_CHARS / 2 ** 20} MiB long`);
  const content = text.trimEnd();
  demand(content !== '', 'json.empty', 'the file is empty');
  checkDepth(content);
  try {
    return parse(content, null, {
      parseNumber,
      onDuplicateKey({ key, position }) {
        const place = describePlace(content, position - 1);
        throw new InvalidError('json.duplicate-key', `the key ${quote(key)} has a second value at ${place}`);
      },
    }) as Json;
  } catch (error) {
    throw error instanceof SyntaxError ? explainSyntax(content, error) : error;
  }
}

export function stringifyJson(value: unknown, indent?: number): string {
  return stringify(value, null, indent) ?? 'null';
}

function parseNumber(digits: string): number | bigint {
  const value = digits.length <= MAX_NUMBER_CHARS ? Number(digits) : NaN;
  demand(Number.isFinite(value), 'json.number', () => `the number ${quote(digits)} is too large or too long`);
  return Number.isSafeInteger(value) || !/^-?\d+$/.test(digits) ? value : BigInt(digits);
}

/** The parser recurses, so nesting is measured before it runs. */
function checkDepth(text: string): void {
  let depth = 0;
  let inString = false;
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    if (inString && char === '\\') i++;
    else if (char === '"') inString = !inString;
    else if (inString) continue;
    else if (char === '}' || char === ']') depth--;
    else if ((char === '{' || char === '[') && ++depth > MAX_JSON_DEPTH) {
      throw new InvalidError('json.depth', `the JSON is nested more than ${MAX_JSON_DEPTH} levels deep`);
    }
  }
}

function explainSyntax(text: string, error: SyntaxError): InvalidError {
  const position = Number(/at position (\d+)$/.exec(error.message)?.[1] ?? 0);
  const rest = text.slice(position);
  const endsMidWord = ['true', 'false', 'null'].some((word) => word.startsWith(rest));
  if ((endsMidWord && position > 0) || /^\\(u[\da-f]{0,3})?$/i.test(rest)) {
    return new InvalidError('json.cut', 'the JSON ends early: the file looks cut short');
  }
  const cause = likelyCause(rest) ?? escapeInvisible(error.message.replace(/ at position \d+$/, ''));
  return new InvalidError('json.syntax', `not valid JSON at ${describePlace(text, position)}: ${cause}`);
}

function likelyCause(rest: string): string | undefined {
  if (/^(\/[/*]|#)/.test(rest)) return 'JSON has no comments';
  if (/^['‘’“”]/.test(rest)) return 'JSON needs straight double quotes';
  if (/^[\u00a0\u202f]/.test(rest)) return 'a no-break space stands where a plain space belongs';
  if (/^[}\]]/.test(rest)) return `${rest[0]} is out of place; look for a comma too many or a missing value`;
  return undefined;
}

function describePlace(text: string, position: number): string {
  let line = 1;
  let lineStart = 0;
  for (let i = 0; i < position; i++) {
    if (text[i] === '\n' || (text[i] === '\r' && text[i + 1] !== '\n')) [line, lineStart] = [line + 1, i + 1];
  }
  const column = `column ${position - lineStart + 1}`;
  return /[\r\n]/.test(text) ? `line ${line}, ${column}` : column;
}
