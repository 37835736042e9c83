/** The `Folder` port on the origin private file system. It needs a dedicated worker, for sync access handles. */
import type { Folder } from '../../node/ports.ts';
import { namingStorageErrors } from './storage-errors.ts';
import { Turns } from '../../node/turns.ts';

const ROOT_NAME = 'meshlight';
const DRAFT_SUFFIX = '.draft';

/** Every engine with sync access handles has `move`, but the standard and so the DOM types lack it. */
interface MovableFile extends FileSystemFileHandle {
  move(folder: FileSystemDirectoryHandle, name: string): Promise<void>;
}

/** A file admits one access handle at a time, also across two `Folder`s of one name. */
const turns = new Turns();

function inTurn<Result>(job: () => Promise<Result>): Promise<Result> {
  return turns.take(() => namingStorageErrors(job));
}

async function rootFolder(): Promise<FileSystemDirectoryHandle> {
  const origin = await navigator.storage.getDirectory();
  return origin.getDirectoryHandle(ROOT_NAME, { create: true });
}

async function withAccess<Result>(
  file: FileSystemFileHandle,
  use: (access: FileSystemSyncAccessHandle) => Result,
): Promise<Result> {
  const access = await file.createSyncAccessHandle();
  try {
    return use(access);
  } finally {
    access.close();
  }
}

function writeDurably(access: FileSystemSyncAccessHandle, offset: number, bytes: Uint8Array): void {
  if (access.write(bytes, { at: offset }) !== bytes.length) {
    throw new DOMException('The write was cut short', 'QuotaExceededError');
  }
  access.flush();
}

class PrivateFolder implements Folder {
  constructor(private readonly folder: FileSystemDirectoryHandle) {}

  list(): Promise<ReadonlyMap<string, number>> {
    return inTurn(async () => {
      const sizes = new Map<string, number>();
      for await (const [name, entry] of this.folder.entries()) {
        if (entry instanceof FileSystemFileHandle && !name.endsWith(DRAFT_SUFFIX)) {
          sizes.set(name, await withAccess(entry, (access) => access.getSize()));
        }
      }
      return sizes;
    });
  }

  read(name: string, offset: number, length: number): Promise<Uint8Array> {
    return inTurn(async () =>
      withAccess(await this.folder.getFileHandle(name), (access) => {
        const bytes = new Uint8Array(Math.max(0, Math.min(length, access.getSize() - offset)));
        return bytes.subarray(0, access.read(bytes, { at: offset }));
      }),
    );
  }

  write(name: string, offset: number, bytes: Uint8Array): Promise<void> {
    return inTurn(async () => {
      const file = await this.folder.getFileHandle(name, { create: true });
      await withAccess(file, (access) => writeDurably(access, offset, bytes));
    });
  }

  replace(name: string, bytes: Uint8Array): Promise<void> {
    return inTurn(async () => {
      const draft = await this.folder.getFileHandle(name + DRAFT_SUFFIX, { create: true });
      await withAccess(draft, (access) => {
        access.truncate(0);
        writeDurably(access, 0, bytes);
      });
      await (draft as MovableFile).move(this.folder, name);
    });
  }

  async freeBytes(): Promise<number | null> {
    const { quota, usage } = await navigator.storage.estimate();
    return quota === undefined || usage === undefined ? null : Math.max(0, quota - usage);
  }
}

export function openPrivateFolder(name: string): Promise<Folder> {
  return inTurn(async () => {
    const root = await rootFolder();
    return new PrivateFolder(await root.getDirectoryHandle(encodeURIComponent(name), { create: true }));
  });
}

export function removePrivateFolder(name: string): Promise<void> {
  return inTurn(async () => {
    const root = await rootFolder();
    await root.removeEntry(encodeURIComponent(name), { recursive: true }).catch((error: unknown) => {
      if (!(error instanceof DOMException && error.name === 'NotFoundError')) throw error;
    });
  });
}

export function removePrivateFolders(prefix: string): Promise<void> {
  return inTurn(async () => {
    const root = await rootFolder();
    const names: string[] = [];
    for await (const name of root.keys()) if (name.startsWith(encodeURIComponent(prefix))) names.push(name);
    for (const name of names) await root.removeEntry(name, { recursive: true });
  });
}
