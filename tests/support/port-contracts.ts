// What every Store and Folder must do. Free of any test framework, so that a browser worker can run it too.
// Each case takes an empty instance and throws on a fault.

function same(actual, expected) {
  const show = (value) => JSON.stringify(value, (_, v) => (v instanceof Uint8Array ? [...v] : v));
  if (show(actual) !== show(expected)) throw new Error(`expected ${show(expected)}, got ${show(actual)}`);
}

const bytes = (...values) => Uint8Array.from(values);
const keysOf = (entries) => entries.map(([key]) => key);
const fill = (store, keys) => store.write(keys.map((key, i) => [key, bytes(i)]));

export const storeContract = {
  async 'reads what a batch wrote, the last write of a key winning'(store) {
    await store.write([
      ['a', bytes(1)],
      ['b', bytes(2)],
      ['a', bytes(3)],
      ['b', null],
      ['empty', bytes()],
    ]);
    same([await store.get('a'), await store.get('b'), await store.get('empty')], [[3], undefined, []]);
  },
  async 'keeps only the viewed part of a buffer, as it was when written'(store) {
    const buffer = bytes(1, 2, 3, 4);
    await store.write([['a', buffer.subarray(1, 3)]]);
    buffer.fill(0);
    same(await store.get('a'), [2, 3]);
  },
  async 'scans one prefix in key order'(store) {
    await fill(store, ['b/2', 'a/1', 'b/10', 'b0', 'b', 'b/~', 'b/']);
    same(keysOf(await store.scan('b/')), ['b/', 'b/10', 'b/2', 'b/~']);
    same(await store.scan('a'), [['a/1', [1]]]);
    same(await store.scan('c'), []);
  },
  async 'pages a scan in both directions'(store) {
    await fill(store, ['j', 'k/1', 'k/2', 'k/3', 'k/4', 'l']);
    same(keysOf(await store.scan('k/', { after: 'k/1', limit: 2 })), ['k/2', 'k/3']);
    same(keysOf(await store.scan('k/', { after: 'k/4' })), []);
    same(keysOf(await store.scan('k/', { reverse: true, limit: 1 })), ['k/4']);
    same(keysOf(await store.scan('k/', { reverse: true, after: 'k/3' })), ['k/2', 'k/1']);
  },
  async 'clears one prefix alone'(store) {
    await fill(store, ['a/1', 'b/1', 'b/2', 'b0']);
    await store.clear('b/');
    same(keysOf(await store.scan('')), ['a/1', 'b0']);
  },
};

export const folderContract = {
  async 'appends, overwrites and lists sizes'(folder) {
    await folder.write('data.bin', 0, bytes(1, 2, 3));
    await folder.write('data.bin', 3, bytes(4, 5));
    await folder.write('data.bin', 1, bytes(9));
    same([...(await folder.list())], [['data.bin', 5]]);
    same(new Uint8Array(await folder.read('data.bin', 0, 5)), [1, 9, 3, 4, 5]);
  },
  async 'reads short only at the end of a file'(folder) {
    await folder.write('data.bin', 0, bytes(1, 2, 3));
    same(new Uint8Array(await folder.read('data.bin', 2, 10)), [3]);
    same(new Uint8Array(await folder.read('data.bin', 3, 10)), []);
  },
  async 'replaces a file whole and leaves nothing else'(folder) {
    await folder.replace('meta.json', bytes(1, 2, 3, 4));
    await folder.replace('meta.json', bytes(5));
    same([...(await folder.list())], [['meta.json', 1]]);
    same(new Uint8Array(await folder.read('meta.json', 0, 10)), [5]);
  },
};
