/** Turns the browser's storage exceptions into errors that name the cause and the way out. */
import { MeshlightError } from '../../protocol/errors.ts';

const BLOCKED =
  'The browser does not let this page store data. Allow site data for this address, or leave private browsing.';

const CAUSES: Readonly<Record<string, readonly [code: string, message: string]>> = {
  QuotaExceededError: [
    'storage.full',
    'The browser has no storage left for this site. Remove a stored chain or free some disk space.',
  ],
  VersionError: [
    'storage.newer',
    'A newer Meshlight has written the stored data, so this version leaves it untouched. Close every Meshlight tab and open the page again.',
  ],
  InvalidStateError: [
    'storage.closed',
    'The stored data was cleared or upgraded while this page was open. Reload the page.',
  ],
  NoModificationAllowedError: ['storage.busy', 'Another tab is using a stored file. Close that tab.'],
  SecurityError: ['storage.blocked', BLOCKED],
  NotAllowedError: ['storage.blocked', BLOCKED],
};

export async function namingStorageErrors<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
    const [code, message] = CAUSES[error.name] ?? [
      'storage.failed',
      `The browser's storage failed: ${error.message}`,
    ];
    throw new MeshlightError(code, message, { cause: error.name });
  }
}
