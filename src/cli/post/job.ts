/** What every `post` command runs inside: compute threads, Ctrl-C and a progress line. */
import { statSync } from 'node:fs';
import {
  type Folder,
  formatSize,
  type Host,
  LABEL_BYTES,
  MeshlightError,
  type PostProgress,
} from '../../node/index.ts';
import { openDiskFolder, startHost } from '../../platform/headless/index.ts';
import { interruptSignal, printable, ProgressLine, UsageError } from '../support.ts';

const PHASES = {
  labels: 'labels',
  scan: 'read for the best nonce',
  copy: 'copied',
  nonce: 'searched past the end for a nonce',
};

/** The flag that lifts a refusal. */
const HINTS: Readonly<Record<string, string>> = {
  'post.more-units': 'Pass --grow to add the units',
  'post.metadata-missing': 'Restore it, or run `post init --recover` with all the original flags',
  'post.metadata': 'Mend it, or run `post init --recover` with all the original flags',
  'post.other-scrypt-n': "Pass the network's value as --scryptN",
  'post.bad-label': 'Run `post verify --repair`',
};
const WRONG_CALLS = ['post.file-range', 'post.size'];

interface Job {
  readonly signal: AbortSignal;
  onProgress(progress: PostProgress<keyof typeof PHASES>): void;
  onWarning(message: string): void;
}

export function say(message: string): void {
  console.error(printable(message));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function sizeOf(labels: number): string {
  return formatSize(labels * LABEL_BYTES);
}

export function existingFolder(path: string): Folder {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${path} is not a folder`);
  return openDiskFolder(path);
}

export async function withHost<T>(threads: number | undefined, use: (host: Host) => Promise<T>): Promise<T> {
  const host = startHost({ threads });
  try {
    return await use(host);
  } catch (error) {
    if (!(error instanceof MeshlightError)) throw error;
    if (WRONG_CALLS.includes(error.code)) throw new UsageError(error.message);
    if (error.code in HINTS && error.details.field !== 'Version') error.message += `. ${HINTS[error.code]}`;
    throw error;
  } finally {
    host.close();
  }
}

export async function asJob<T>(run: (job: Job) => Promise<T>): Promise<T> {
  let line = new ProgressLine();
  let lastPhase = '';
  try {
    return await run({
      signal: interruptSignal(),
      onProgress({ phase, done, total }) {
        // Each phase has its own speed.
        if (phase !== lastPhase) [line, lastPhase] = [new ProgressLine(), phase];
        const amount = total === null ? sizeOf(done) : `${sizeOf(done)} of ${sizeOf(total)}`;
        line.update(total === null ? null : done / total, `${amount} ${PHASES[phase]}`);
      },
      onWarning(message) {
        line.clear();
        say(message);
      },
    });
  } finally {
    line.clear();
  }
}
