/** Line 1 of an archive: the network's config and its operator's beacons. A reader has to trust both. */
import { isJsonObject, type Json, type JsonObject } from '../../protocol/codec/text.ts';
import { type NetworkConfig, readConfig } from '../../protocol/config/index.ts';
import { InvalidError } from '../../protocol/errors.ts';
import type { Beacon } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { readBeaconTable } from '../invite/beacons.ts';
import { fieldsOf } from './fields.ts';
import { archiveError, FORMAT_NAME, FORMAT_VERSION } from './format.ts';
import type { Line } from './lines.ts';

const FORMAT_MARK = new RegExp(`"\\s*format\\s*"\\s*:\\s*"\\s*${FORMAT_NAME}\\s*"`, 'i');

export interface ArchiveHeader {
  /** As written, ready for `writeArchive`. It may hold `bigint`s, so print it with `stringifyJson`. */
  readonly config: JsonObject;
  readonly params: NetworkParams;
  /** Only those that the network's operator supplied, by epoch. */
  readonly beacons: ReadonlyMap<number, Beacon>;
  /** Grows while the objects are read, so look again after the last one. */
  readonly warnings: string[];
}

export function readHeader(line: Line | undefined): ArchiveHeader {
  if (!line) throw archiveError('unreadable', 1, 'not an archive: the file is empty');
  const { number, text } = line;
  if (!FORMAT_MARK.test(text) && !isCutBeforeMark(line)) {
    throw archiveError('unreadable', number, `not an archive: ${describeStranger(text)}`);
  }
  const fields = fieldsOf(line);
  const format = fields.get('format');
  if (typeof format !== 'string' || format.trim().toLowerCase() !== FORMAT_NAME) {
    throw archiveError('unreadable', number, `not an archive: ${describeStranger(text)}`);
  }
  checkVersion(fields.get('version'), number);
  // The decoder leaves this mark for bytes it cannot read, and one in the label would change the genesis id.
  if (text.includes('\ufffd'))
    throw archiveError('encoding', number, 'the text is not valid UTF-8; save it as UTF-8');

  const config = fields.get('config');
  if (!isJsonObject(config)) throw archiveError('header', number, 'the header needs a "config" object');
  const { params, warnings } = readConfigAt(config, number);
  return { config, params, beacons: readBeacons(fields.get('beacons') ?? {}, number), warnings };
}

function isCutBeforeMark({ text, end }: Line): boolean {
  return end === 'file' && text.length > '{"'.length && `{"format":"${FORMAT_NAME}"`.startsWith(text);
}

function describeStranger(text: string): string {
  if (text.startsWith('PK\x03\x04')) return 'this is a zip file; unpack it first';
  if (text.startsWith('\x1f\ufffd')) return 'the file is gzipped twice; unpack it once';
  if (text === '{' || text === '[')
    return 'this is indented JSON, while an archive has one whole object on each line';
  return `the first line must be a header with "format": "${FORMAT_NAME}"`;
}

function checkVersion(field: Json | undefined, line: number): void {
  const version = ['number', 'bigint', 'string'].includes(typeof field) ? Number(field) : NaN;
  if (version === FORMAT_VERSION) return;
  if (!(version > FORMAT_VERSION))
    throw archiveError('header', line, `the header needs "version": ${FORMAT_VERSION}`);
  throw archiveError(
    'version',
    line,
    `the archive has version ${version}, newer than the version ${FORMAT_VERSION} read here; update Meshlight`,
  );
}

function readConfigAt(config: JsonObject, line: number): NetworkConfig {
  try {
    return readConfig(config);
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    throw archiveError('config', line, `in the config, ${error.message}`);
  }
}

function readBeacons(field: Json, line: number): Map<number, Beacon> {
  try {
    return readBeaconTable(field);
  } catch (error) {
    throw error instanceof InvalidError ? archiveError('beacons', line, error.message) : error;
  }
}
