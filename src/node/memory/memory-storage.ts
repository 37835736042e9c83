import type { Host } from '../host.ts';
import { MemoryFolder } from './memory-folder.ts';
import { MemoryStore } from './memory-store.ts';

export function createMemoryStorage(): Pick<Host, 'store' | 'openFolder' | 'removeFolder'> {
  const folders = new Map<string, MemoryFolder>();
  return {
    store: new MemoryStore(),
    async openFolder(name) {
      const folder = folders.get(name) ?? new MemoryFolder();
      folders.set(name, folder);
      return folder;
    },
    removeFolder: async (name) => void folders.delete(name),
  };
}
