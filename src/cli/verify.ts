import { type FileHandle, open } from 'node:fs/promises';
import type { Command } from 'commander';
import { type ChainReport, verifyArchive, type VerifyProgress } from '../node/index.ts';
import { startHost } from '../platform/headless/index.ts';
import { printReport } from './print-report.ts';
import { interruptSignal, ProgressLine, threadsOption, UsageError } from './support.ts';

interface VerifyFlags {
  readonly json?: boolean;
  readonly threads?: number;
}

interface Input {
  readonly chunks: AsyncIterable<Uint8Array>;
  readonly sizeBytes?: number;
}

/** Small enough for progress to follow the checks and not the read-ahead. */
const CHUNK_BYTES = 2 ** 14;

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .description('check a chain from genesis, down to every balance')
    .argument('<archive>', 'a Meshlight archive, gzipped or plain, or - for standard input')
    .option('--json', 'print the whole report as JSON')
    .addOption(threadsOption())
    .action(async (path: string, flags: VerifyFlags) => printReport(await verify(path, flags), flags));
}

async function openInput(path: string): Promise<Input> {
  if (path === '-') return { chunks: process.stdin };
  let file: FileHandle;
  try {
    file = await open(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new UsageError(`cannot read ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}`);
  }
  const stats = await file.stat();
  if (stats.isDirectory()) {
    await file.close();
    throw new UsageError(`cannot read ${path}: it is a folder, and an archive is one file`);
  }
  return { chunks: file.createReadStream({ highWaterMark: CHUNK_BYTES }), sizeBytes: stats.size };
}

async function verify(path: string, { threads }: VerifyFlags): Promise<ChainReport> {
  const { chunks, sizeBytes } = await openInput(path);
  const host = startHost({ threads });
  const progress = new ProgressLine();
  const onProgress = ({ fraction, checked }: VerifyProgress): void =>
    progress.update(fraction, `${checked.atxs} ATXs, ${checked.ballots} ballots, ${checked.blocks} blocks`);
  try {
    return await verifyArchive(host, chunks, { sizeBytes, onProgress, signal: interruptSignal() });
  } finally {
    progress.clear();
    host.close();
  }
}
