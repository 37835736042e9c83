/** Reads one line of an archive as a JSON object. */
import { isJsonObject, type Json, parseJson, quote } from '../../protocol/codec/text.ts';
import { InvalidError } from '../../protocol/errors.ts';
import { archiveError, MAX_LINE_CHARS } from './format.ts';
import type { Line } from './lines.ts';

/** By name in lower case. */
export type Fields = ReadonlyMap<string, Json>;

/** The usual object line, in either order. It needs no parser, whose limit on size is lower than a line's. */
const PLAIN_PAIR = /^\{ *"(type|data)" *: *"([^"\\]*)" *, *"(?!\1)(type|data)" *: *"([^"\\]*)" *\}$/;

export function fieldsOf(line: Line): Fields {
  if (line.end === 'limit') {
    throw archiveError('line-length', line.number, `the line is over ${MAX_LINE_CHARS / 2 ** 20} MiB long`);
  }
  const pair = PLAIN_PAIR.exec(line.text);
  if (pair)
    return new Map([
      [pair[1], pair[2]],
      [pair[3], pair[4]],
    ]);

  const value = parseLine(line);
  if (!isJsonObject(value)) throw archiveError('json', line.number, 'each line must be a JSON object');
  const fields = new Map<string, Json>();
  for (const [key, field] of Object.entries(value)) {
    const name = key.trim().toLowerCase();
    if (fields.has(name)) throw archiveError('json', line.number, `the field ${quote(name)} is given twice`);
    fields.set(name, field);
  }
  return fields;
}

function parseLine({ number, text, end }: Line): Json {
  try {
    return parseJson(text);
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    if (error.code !== 'json.cut') throw archiveError('json', number, error.message);
    if (end === 'file') throw archiveError('cut', number, 'the file ends inside this line: it is cut short');
    throw archiveError('cut', number, 'the line is cut short; each JSON object must be whole on one line');
  }
}
