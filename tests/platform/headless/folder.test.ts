import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { openDiskFolder } from '../../../src/platform/headless/folder.ts';
import { folderContract } from '../../support/port-contracts.ts';

let root;
beforeEach(() => void (root = mkdtempSync(join(tmpdir(), 'meshlight-folder-'))));
afterEach(() => rmSync(root, { recursive: true }));

describe('a folder on disk', () => {
  it.each(Object.entries(folderContract))('%s', (_, check) => check(openDiskFolder(join(root, 'a/b'))));

  it('is empty and has room before it exists, and looking does not create it', async () => {
    const folder = openDiskFolder(join(root, 'a/b'));
    expect((await folder.list()).size).toBe(0);
    expect(await folder.freeBytes()).toBeGreaterThan(0);
    expect(existsSync(join(root, 'a'))).toBe(false);
  });

  it('leaves no draft behind when a replacement fails', async () => {
    mkdirSync(join(root, 'taken'));
    await expect(openDiskFolder(root).replace('taken', Uint8Array.of(1))).rejects.toHaveProperty(
      'syscall',
      'rename',
    );
    expect(readdirSync(root)).toEqual(['taken']);
  });

  describe.skipIf(process.platform === 'win32')('on POSIX', () => {
    it('lists linked files but no folders or dead links', async () => {
      mkdirSync(join(root, 'disk'));
      writeFileSync(join(root, 'disk/file'), 'abc');
      symlinkSync(join(root, 'disk/file'), join(root, 'linked'));
      symlinkSync(join(root, 'nothing'), join(root, 'dead'));
      expect([...(await openDiskFolder(root).list())]).toEqual([['linked', 3]]);
    });

    it('lets only the owner read', async () => {
      await openDiskFolder(join(root, 'new')).replace('identity.key', Uint8Array.of(1));
      expect(['new', 'new/identity.key'].map((path) => statSync(join(root, path)).mode & 0o077)).toEqual([
        0, 0,
      ]);
    });
  });
});
