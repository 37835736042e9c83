/** Splits a file into its lines that are not blank, whatever its encoding and line ends, holding one at a time. */
import { detectEncoding, ENCODING_PROBE_BYTES } from '../../protocol/codec/text.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';
import { archiveError, MAX_LINE_CHARS } from './format.ts';
import { contentOf, withLongStart } from './gunzip.ts';

const MAX_BLANK_RUN_LINES = 1_000_000;

export interface Line {
  readonly number: number;
  /** Without the spaces around it. */
  readonly text: string;
  /** What stopped the line. Nothing follows one that hit the end of the file or the limit. */
  readonly end: 'newline' | 'file' | 'limit';
}

export async function* linesOf(file: AsyncIterable<Uint8Array>): AsyncGenerator<Line> {
  let number = 1;
  let lastFilled = 0;
  let pending = '';
  try {
    for await (const piece of textOf(file)) {
      const parts = piece.split('\n');
      for (let i = 0; i < parts.length; i++) {
        pending += parts[i];
        if (pending.length > MAX_LINE_CHARS) return yield { number, text: pending, end: 'limit' };
        if (i === parts.length - 1) break;
        const text = pending.trim();
        if (text !== '') {
          yield { number, text, end: 'newline' };
          lastFilled = number;
        }
        demand(
          number - lastFilled <= MAX_BLANK_RUN_LINES,
          'archive.blank',
          'over a million blank lines in a row',
        );
        pending = '';
        number++;
      }
    }
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    if (error.code === 'text.encoding')
      throw archiveError('unreadable', 1, `not an archive: ${error.message}`);
    throw error.code.startsWith('archive.')
      ? archiveError(error.code.slice('archive.'.length), number, error.message)
      : error;
  }
  if (pending.trim() !== '') yield { number, text: pending.trim(), end: 'file' };
}

/** The content as text, with every kind of line end made a line feed. */
async function* textOf(file: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let afterCarriageReturn = false;
  for await (const piece of withLongStart(contentOf(file), ENCODING_PROBE_BYTES)) {
    decoder ??= new TextDecoder(detectEncoding(piece));
    const text = decoder.decode(piece, { stream: true });
    if (text === '') continue;
    yield (afterCarriageReturn && text[0] === '\n' ? text.slice(1) : text).replace(/\r\n?/g, '\n');
    afterCarriageReturn = text.endsWith('\r');
  }
  yield decoder?.decode() ?? '';
}
