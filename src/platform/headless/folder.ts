/** The `Folder` port on a directory. The first write creates it; only its owner may read it, as it can hold a key. */
import { constants, type FileHandle, mkdir, open, readdir, rename, rm, stat, statfs } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Folder } from '../../node/ports.ts';
import { MeshlightError } from '../../protocol/errors.ts';

const OWNER_ONLY_FOLDER = 0o700;
const OWNER_ONLY_FILE = 0o600;
const DRAFT_SUFFIX = '.draft';

export function openDiskFolder(path: string): Folder {
  return new DiskFolder(resolve(path));
}

class DiskFolder implements Folder {
  constructor(private readonly path: string) {}

  async list(): Promise<ReadonlyMap<string, number>> {
    const sizes = new Map<string, number>();
    for (const name of (await unlessAbsent(readdir(this.path))) ?? []) {
      // Links are followed: people spread one identity's files over several disks.
      const entry = await unlessAbsent(stat(join(this.path, name)));
      if (entry?.isFile() && !name.endsWith(DRAFT_SUFFIX)) sizes.set(name, entry.size);
    }
    return sizes;
  }

  read(name: string, offset: number, length: number): Promise<Uint8Array> {
    return withFile(join(this.path, name), constants.O_RDONLY, async (file) => {
      const bytes = new Uint8Array(length);
      let filled = 0;
      while (filled < length) {
        const { bytesRead } = await file.read(bytes, filled, length - filled, offset + filled);
        if (bytesRead === 0) break;
        filled += bytesRead;
      }
      return bytes.subarray(0, filled);
    });
  }

  async write(name: string, offset: number, bytes: Uint8Array): Promise<void> {
    await this.writeDurably(join(this.path, name), offset, bytes);
    if (offset === 0) await this.syncEntries();
  }

  async replace(name: string, bytes: Uint8Array): Promise<void> {
    const draft = join(this.path, `${name}.${crypto.randomUUID()}${DRAFT_SUFFIX}`);
    try {
      await this.writeDurably(draft, 0, bytes);
      await rename(draft, join(this.path, name));
    } finally {
      await rm(draft, { force: true });
    }
    await this.syncEntries();
  }

  async freeBytes(): Promise<number | null> {
    for (let path = this.path; ; path = dirname(path)) {
      const disk = await unlessAbsent(statfs(path));
      if (disk) return disk.bavail * disk.bsize;
      if (path === dirname(path)) return null;
    }
  }

  private async writeDurably(path: string, offset: number, bytes: Uint8Array): Promise<void> {
    try {
      await mkdir(this.path, { recursive: true, mode: OWNER_ONLY_FOLDER });
      await withFile(path, constants.O_WRONLY | constants.O_CREAT, async (file) => {
        for (let done = 0; done < bytes.length;) {
          done += (await file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
        }
        await file.datasync();
      });
    } catch (error) {
      if (!hasCode(error, 'ENOSPC', 'EDQUOT')) throw error;
      throw new MeshlightError('storage.full', `the disk of ${this.path} is full; make room and run again`);
    }
  }

  /** A new name survives a crash only once its directory is synced. Windows has no such call. */
  private async syncEntries(): Promise<void> {
    if (process.platform !== 'win32')
      await withFile(this.path, constants.O_RDONLY, (folder) => folder.sync());
  }
}

async function withFile<T>(path: string, flags: number, use: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(path, flags, OWNER_ONLY_FILE);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}

async function unlessAbsent<T>(call: Promise<T>): Promise<T | null> {
  try {
    return await call;
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return null;
    throw error;
  }
}
