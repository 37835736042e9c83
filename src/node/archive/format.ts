/** The names and shapes that the archive's reader and writer share. See docs/archive.md. */
import { InvalidError, type ObjectKind } from '../../protocol/errors.ts';

export const FORMAT_NAME = 'meshlight-archive';
export const FORMAT_VERSION = 1;

/** Enough for an active set of 780,000 ATXs, the largest kind of object. */
export const MAX_LINE_CHARS = 32 * 2 ** 20;

export type ArchiveObjectType = Exclude<ObjectKind, 'proposal'>;

export const OBJECT_TYPES: readonly ArchiveObjectType[] = [
  'poet',
  'atx',
  'activeset',
  'ballot',
  'tx',
  'block',
  'certificate',
  'malfeasance',
];

export interface WireObject {
  readonly type: ArchiveObjectType;
  readonly data: Uint8Array;
}

export interface ArchiveObject extends WireObject {
  /** Counted from 1, blank lines included, as an editor shows it. */
  readonly line: number;
}

export function archiveError(rule: string, line: number, problem: string): InvalidError {
  return new InvalidError(`archive.${rule}`, `line ${line}: ${problem}`, { line });
}
