// Runs in a worker of a real browser, where the tests call it through the global `ports`.
import { DatabaseStore } from '../../../src/platform/browser/database-store.ts';
import { openPrivateFolder, removePrivateFolder } from '../../../src/platform/browser/private-folder.ts';
import { folderContract, storeContract } from '../../support/port-contracts.ts';

const codeOf = (work) =>
  work.then(
    () => null,
    (error) => error.code,
  );

const upgrade = (name, version) =>
  new Promise((resolve) => {
    indexedDB.open(name, version).onsuccess = ({ target }) => resolve(target.result.close());
  });

/** Bytes that the browser cannot compress. */
function noise(length) {
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at += 65536) crypto.getRandomValues(bytes.subarray(at, at + 65536));
  return bytes;
}

globalThis.ports = {
  storeCase: async (name) => storeContract[name](await DatabaseStore.open(name)),
  folderCase: async (name) => folderContract[name](await openPrivateFolder(name)),

  async meetNewerDatabase() {
    const store = await DatabaseStore.open('newer');
    await upgrade('newer', 2);
    return { whileOpen: await codeOf(store.get('a')), onOpening: await codeOf(DatabaseStore.open('newer')) };
  },

  async overfill(length) {
    const store = await DatabaseStore.open('full');
    const folder = await openPrivateFolder('full');
    await folder.replace('file', Uint8Array.of(1));
    return {
      storeCode: await codeOf(
        store.write([
          ['small', Uint8Array.of(1)],
          ['large', noise(length)],
        ]),
      ),
      storeKeys: (await store.scan('')).map(([key]) => key),
      folderCode: await codeOf(folder.replace('file', noise(length))),
      files: [...(await folder.list())],
    };
  },

  async writeAtOnceThenRemove() {
    const folders = [await openPrivateFolder('a/b'), await openPrivateFolder('a/b')];
    await Promise.all([0, 1, 2, 3].map((at) => folders[at % 2].write('file', at, Uint8Array.of(at))));
    const written = [...(await folders[0].read('file', 0, 9))];
    await removePrivateFolder('a/b');
    await removePrivateFolder('a/b');
    return { written, left: [...(await (await openPrivateFolder('a/b')).list())] };
  },
};
postMessage('ready');
