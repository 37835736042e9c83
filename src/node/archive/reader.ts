/** Streams the objects of an archive. It checks the container only: the objects' bytes are still untrusted. */
import { quote } from '../../protocol/codec/text.ts';
import { type Fields, fieldsOf } from './fields.ts';
import { archiveError, type ArchiveObject, OBJECT_TYPES } from './format.ts';
import { type ArchiveHeader, readHeader } from './header.ts';
import { type Line, linesOf } from './lines.ts';

const MAX_NAMED_UNKNOWN_TYPES = 20;

export interface Archive {
  readonly header: ArchiveHeader;
  /** Can be read once. Leaving the loop, in any way, releases the source. */
  readonly objects: AsyncIterable<ArchiveObject>;
  /** How much of the source has been taken, before inflating. */
  bytesRead(): number;
  /** Releases the source, for a caller that wants only the header. */
  close(): Promise<void>;
}

/** Refuses, here or while the objects are read, with an `InvalidError` coded `archive.*` that has `details.line`. */
export async function openArchive(source: AsyncIterable<Uint8Array>): Promise<Archive> {
  let bytesRead = 0;
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of source) {
      bytesRead += chunk.length;
      yield chunk;
    }
  }
  const lines = linesOf(counted());
  const close = async (): Promise<void> => void (await lines.return(undefined));
  try {
    const first = await lines.next();
    const header = readHeader(first.done ? undefined : first.value);
    return { header, objects: objectsOf(lines, header.warnings), bytesRead: () => bytesRead, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function* objectsOf(lines: AsyncIterable<Line>, warnings: string[]): AsyncGenerator<ArchiveObject> {
  const skipped = new Set<string>();
  for await (const line of lines) {
    const fields = fieldsOf(line);
    const name = typeNameOf(fields, line.number);
    const type = OBJECT_TYPES.find((known) => known === name);
    if (type) yield { line: line.number, type, data: dataOf(fields, type, line.number) };
    else if (skipped.size <= MAX_NAMED_UNKNOWN_TYPES && !skipped.has(quote(name))) {
      skipped.add(quote(name));
      const which =
        skipped.size > MAX_NAMED_UNKNOWN_TYPES ? 'further unknown types' : `the unknown type ${quote(name)}`;
      warnings.push(`line ${line.number}: objects of ${which} are skipped`);
    }
  }
}

function typeNameOf(fields: Fields, line: number): string {
  const type = fields.get('type');
  if (typeof type === 'string' && type.trim() !== '') return type.trim().toLowerCase();
  const problem = fields.has('format')
    ? 'a second header: two archives are joined here'
    : 'the object has no "type"';
  throw archiveError('object', line, problem);
}

function dataOf(fields: Fields, type: string, line: number): Uint8Array {
  const text = fields.get('data');
  if (typeof text !== 'string')
    throw archiveError('object', line, `the ${type} needs "data", a base64 string`);
  let binary: string;
  try {
    // `atob` forgives spaces and missing padding.
    binary = atob(text.replaceAll('-', '+').replaceAll('_', '/'));
  } catch {
    throw archiveError('base64', line, `the data of the ${type} is not base64`);
  }
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}
