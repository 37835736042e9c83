/** Files that hold keys or signatures: readable by their owner alone, written in one step, never silently replaced. */
import { createReadStream } from 'node:fs';
import { access, mkdir, open, realpath, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { MeshlightError } from '../../node/index.ts';
import { demandUnchanged, MAX_FILE_BYTES, type WalletSlot } from '../../wallet/index.ts';
import { readAtMost } from './secrets.ts';

const hasCode = (error: unknown, code: string): boolean =>
  error instanceof Error && 'code' in error && error.code === code;

export const readInput = (path: string): Promise<Uint8Array> =>
  readAtMost(createReadStream(path), MAX_FILE_BYTES, path);

async function unlessAbsent<Result>(call: Promise<Result>): Promise<Result | undefined> {
  return call.catch((error) => (hasCode(error, 'ENOENT') ? undefined : Promise.reject(error)));
}

export async function demandAbsent(path: string): Promise<void> {
  if (await unlessAbsent(access(path).then(() => true))) {
    throw new MeshlightError('file.exists', `${path} exists, and is never overwritten; choose another name`);
  }
}

/** The draft's name is fixed and made exclusively, so it is also the lock under which `check` runs. */
async function writeAtomically(
  path: string,
  bytes: Uint8Array | string,
  check: () => Promise<void>,
): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const draftPath = `${path}.lock`;
  const draft = await open(draftPath, 'wx', 0o600).catch((error) => {
    if (!hasCode(error, 'EEXIST')) throw error;
    throw new MeshlightError(
      'file.busy',
      `another command is writing ${path}; if none runs, delete ${draftPath}`,
    );
  });
  try {
    await draft
      .writeFile(bytes)
      .then(() => draft.sync())
      .finally(() => draft.close());
    await check();
    await rename(draftPath, path);
  } catch (error) {
    await rm(draftPath, { force: true });
    throw error;
  }
  // A new name survives a crash only once its directory is synced. Windows has no such call.
  if (process.platform === 'win32') return;
  const folder = await open(dirname(path));
  await folder.sync().finally(() => folder.close());
}

export function writeNew(path: string, bytes: Uint8Array | string): Promise<void> {
  return writeAtomically(path, bytes, () => demandAbsent(path));
}

export function slotInFile(path: string): WalletSlot {
  const read = (): Promise<Uint8Array | undefined> => unlessAbsent(readInput(path));
  return {
    read,
    async replace(expected, bytes) {
      const check = async (): Promise<void> => demandUnchanged(expected, await read());
      // Through a link, or the file behind it would keep the old password.
      const target = (await unlessAbsent(realpath(path))) ?? path;
      await (bytes ? writeAtomically(target, bytes, check) : check().then(() => rm(target)));
    },
  };
}
