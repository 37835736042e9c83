import { InvalidError, MeshlightError } from '../../protocol/errors.ts';
import type { ArchiveObjectType } from '../archive/index.ts';

export interface Place {
  readonly line: number;
  readonly type: ArchiveObjectType;
}

/** Says where in the archive a rule was broken. The code stays the rule's. Other errors pass as they are. */
export function refusalAt({ line, type }: Place, error: unknown, hint = ''): unknown {
  if (!(error instanceof MeshlightError) || error.code.startsWith('compute.')) return error;
  const problem = error.code === 'encoding' ? `it is malformed: ${error.message}` : error.message;
  return new InvalidError(error.code, `line ${line}: ${type}: ${problem}${hint}`, {
    ...error.details,
    line,
    object: type,
  });
}

export function judgedAt<T>(place: Place, judge: () => T): T {
  try {
    return judge();
  } catch (error) {
    throw refusalAt(place, error);
  }
}
