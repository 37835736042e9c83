/** Typed SCALE codecs. In Spacemesh every unsigned integer is compact, and every list has a limit. */
import { demand, invariant } from '../errors.ts';
import { fromHex, toHex, utf8 } from './bytes.ts';
import { ScaleReader, ScaleWriter } from './scale-io.ts';

export interface Codec<T> {
  read(reader: ScaleReader): T;
  write(writer: ScaleWriter, value: T): void;
}

export type Decoded<C> = C extends Codec<infer T> ? T : never;

export function encode<T>(codec: Codec<T>, value: T): Uint8Array {
  const writer = new ScaleWriter();
  codec.write(writer, value);
  return writer.finish();
}

/** Reads one value that fills `bytes`. Byte fields of the result are views of `bytes`. */
export function decode<T>(codec: Codec<T>, bytes: Uint8Array): T {
  const reader = new ScaleReader(bytes);
  const value = codec.read(reader);
  if (reader.remaining > 0) reader.refuse(`${reader.remaining} trailing bytes`);
  return value;
}

function compactNumber(width: 1 | 2 | 4): Codec<number> {
  return {
    read: (reader) => Number(reader.compact(width)),
    write(writer, value): void {
      invariant(Number.isInteger(value) && value < 2 ** (8 * width), `${value} does not fit u${8 * width}`);
      writer.compact(value);
    },
  };
}

export const u8 = compactNumber(1);
export const u16 = compactNumber(2);
export const u32 = compactNumber(4);

export const u64: Codec<bigint> = {
  read: (reader) => BigInt(reader.compact(8)),
  write: (writer, value) => writer.compact(value),
};

/** One byte as it is, not compact. */
export const rawByte: Codec<number> = {
  read: (reader) => reader.byte(),
  write: (writer, value) => writer.byte(value),
};

/** As in Go, any byte but 1 reads as false. */
export const bool: Codec<boolean> = {
  read: (reader) => reader.byte() === 1,
  write: (writer, value) => writer.byte(value ? 1 : 0),
};

export function mapped<Wire, T>(
  codec: Codec<Wire>,
  from: (wire: Wire) => T,
  to: (value: T) => Wire,
): Codec<T> {
  return {
    read: (reader) => from(codec.read(reader)),
    write: (writer, value) => codec.write(writer, to(value)),
  };
}

export function fixedBytes(length: number): Codec<Uint8Array> {
  return {
    read: (reader) => reader.take(length),
    write(writer, value): void {
      invariant(value.length === length, `expected ${length} bytes, got ${value.length}`);
      writer.put(value);
    },
  };
}

/** Fixed bytes held as hex, the form of every id. */
export function hexId<Id extends string = string>(length: number): Codec<Id> {
  return mapped(fixedBytes(length), (bytes) => toHex(bytes) as Id, fromHex);
}

function readCount(reader: ScaleReader, limit: number): number {
  const count = u32.read(reader);
  if (count > limit) reader.refuse(`${count} elements where the limit is ${limit}`);
  // Every element takes a byte or more, so a false count costs nothing.
  if (count > reader.remaining) reader.refuse('the data ends early');
  return count;
}

function writeCount(writer: ScaleWriter, count: number, limit: number): void {
  demand(count <= limit, 'encoding', () => `${count} elements where the limit is ${limit}`);
  writer.compact(count);
}

export function byteString(limit: number): Codec<Uint8Array> {
  return {
    read: (reader) => reader.take(readCount(reader, limit)),
    write(writer, value): void {
      writeCount(writer, value.length, limit);
      writer.put(value);
    },
  };
}

/** Lossy for bytes that are not UTF-8, so use `byteString` for anything that is hashed after re-encoding. */
export function text(limit: number): Codec<string> {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return mapped(byteString(limit), (bytes) => decoder.decode(bytes), utf8);
}

export function list<T>(element: Codec<T>, limit: number): Codec<readonly T[]> {
  return {
    read: (reader) => Array.from({ length: readCount(reader, limit) }, () => element.read(reader)),
    write(writer, values): void {
      writeCount(writer, values.length, limit);
      for (const value of values) element.write(writer, value);
    },
  };
}

export function option<T>(inner: Codec<T>): Codec<T | null> {
  return {
    read: (reader) => (bool.read(reader) ? inner.read(reader) : null),
    write(writer, value): void {
      bool.write(writer, value !== null);
      if (value !== null) inner.write(writer, value);
    },
  };
}

/** Fields go on the wire in the order given. Writing ignores any other property of the value. */
export function struct<T extends object>(fields: { [K in keyof T]: Codec<T[K]> }): Codec<T> {
  const names = Object.keys(fields) as (keyof T)[];
  return {
    read(reader): T {
      const value = {} as T;
      for (const name of names) value[name] = fields[name].read(reader);
      return value;
    },
    write(writer, value): void {
      for (const name of names) fields[name].write(writer, value[name]);
    },
  };
}
