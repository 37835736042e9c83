import { createMerkleProof, MerklePatriciaTrie, verifyMerkleProof } from '@ethereumjs/mpt';
import { RLP } from '@ethereumjs/rlp';
import { keccak_256 } from '@noble/hashes/sha3.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromHex, toHex, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { BoundedCache } from '../../../src/protocol/state/bounded-cache.ts';
import { NodeStore } from '../../../src/protocol/state/node-store.ts';
import { verifyTrieProof } from '../../../src/protocol/state/proof.ts';
import { decodeRlpList, rlpList, uintField } from '../../../src/protocol/state/rlp.ts';
import { EMPTY_ROOT, nodeHash, packPath } from '../../../src/protocol/state/trie-node.ts';
import { MAX_KEY_BYTES, MAX_VALUE_BYTES, Trie } from '../../../src/protocol/state/trie.ts';
import { hasVectors, vector } from '../../support/data.ts';
import { codeThrownBy } from './support.ts';

/** Few and short keys, so that they collide, nest and prefix each other. */
const anyKey = fc
  .array(fc.constantFrom('00', '01', '10', 'ff'), { minLength: 1, maxLength: 4 })
  .map((bytes) => bytes.join(''));
const anyValue = fc.oneof(fc.uint8Array({ maxLength: 2 }), fc.uint8Array({ minLength: 20, maxLength: 70 }));
const anyEdits = fc.array(fc.tuple(anyKey, anyValue), { maxLength: 50, size: 'max' });

function trieOf(edits, store = new NodeStore()) {
  const trie = new Trie(store);
  for (const [key, value] of edits) trie.update(key, value);
  return trie;
}

const contentOf = (edits) => new Map([...new Map(edits)].filter(([, value]) => value.length > 0));
const longEntries = (count) =>
  Array.from({ length: count }, (_, i) => [nodeHash(utf8(`${i}`)), utf8(`value ${i}`)]);

describe.skipIf(!hasVectors)("Ethereum's vectors", () => {
  const cases = (file) => Object.entries(vector(`systems/ethereum-tests/${file}.json`));
  const bytesOf = (text) => (text?.startsWith('0x') ? fromHex(text.slice(2)) : utf8(text ?? ''));

  it.each([
    'trietest',
    'trieanyorder',
    'trietest_secureTrie',
    'trieanyorder_secureTrie',
    'hex_encoded_securetrie_test',
  ])('gives the roots of %s', (file) => {
    const keyOf = (text) => toHex(/secure/i.test(file) ? keccak_256(bytesOf(text)) : bytesOf(text));
    for (const [name, test] of cases(file)) {
      const edits = Array.isArray(test.in) ? test.in : Object.entries(test.in);
      const trie = trieOf(edits.map(([key, value]) => [keyOf(key), bytesOf(value)]));
      expect(`0x${trie.hash()}`, name).toBe(test.root);
    }
  });

  it('packs paths', () => {
    for (const [name, { seq, term, out }] of cases('hexencodetest'))
      expect(packPath(seq.join(''), term), name).toBe(out);
  });

  it('iterates from just after a key', () => {
    const [[, { in: words, tests }]] = cases('trietestnextprev');
    const trie = trieOf(words.map((word) => [toHex(utf8(word)), utf8(word)]));
    for (const [start, , next] of tests) {
      const visit = [...trie.nodeIterator(toHex(utf8(start)))].find(({ entry }) => entry);
      expect(visit?.entry.key ?? '', start).toBe(toHex(utf8(next)));
    }
  });

  it('writes RLP', () => {
    const fieldOf = (item) => {
      if (Array.isArray(item)) return { bytes: rlpList(item.map(fieldOf)) };
      return typeof item === 'number' || item[0] === '#'
        ? uintField(BigInt(`${item}`.replace('#', '')))
        : utf8(item);
    };
    for (const [name, test] of cases('rlptest')) {
      expect(rlpList([fieldOf(test.in)]), name).toEqual(rlpList([{ bytes: bytesOf(test.out) }]));
    }
  });

  it('refuses invalid RLP', () => {
    for (const [name, { out }] of cases('invalidRLPTest')) {
      expect(
        codeThrownBy(() => decodeRlpList(fromHex(out.replace('0x', '')), 'rule')),
        name,
      ).toBe('rule');
    }
  });
});

describe('against @ethereumjs/mpt', () => {
  it('has the same root, and each accepts the proofs of the other', async () => {
    await fc.assert(
      fc.asyncProperty(anyEdits, anyKey, async (edits, probe) => {
        const store = new NodeStore();
        let trie = new Trie(store);
        for (const [index, [key, value]] of edits.entries()) {
          trie.update(key, value);
          if (index % 7 === 6) trie = new Trie(store, trie.commit());
        }
        // The oracle only inserts: in version 10.1.3, deleting a key can lose another that is a prefix of it.
        const oracle = new MerklePatriciaTrie();
        for (const [key, value] of contentOf(edits)) await oracle.put(fromHex(key), value);
        expect(trie.hash()).toBe(toHex(oracle.root()));
        const expected = contentOf(edits).get(probe);
        expect(verifyTrieProof(trie.hash(), probe, await createMerkleProof(oracle, fromHex(probe)))).toEqual(
          expected,
        );
        if (trie.hash() === EMPTY_ROOT) return;
        expect(await verifyMerkleProof(fromHex(probe), trie.prove(probe), { root: oracle.root() })).toEqual(
          expected ?? null,
        );
      }),
      { numRuns: 150 },
    );
  });

  it('writes hex and byte fields of any length as the library does', () => {
    for (const length of [0, 1, 55, 56, 255, 256, 65_535, 65_536]) {
      for (const byte of [0x7f, 0x80]) {
        const bytes = new Uint8Array(length).fill(byte);
        expect(toHex(rlpList([bytes, toHex(bytes)]))).toBe(toHex(RLP.encode([bytes, bytes])));
      }
    }
  });
});

describe('Trie', () => {
  it('reads, lists and proves like a sorted map, before and after a commit', () => {
    fc.assert(
      fc.property(anyEdits, anyKey, (edits, probe) => {
        const store = new NodeStore();
        const edited = trieOf(edits, store);
        const content = contentOf(edits);
        const keys = [...content.keys()].sort();
        for (const trie of [edited.copy(), new Trie(store, edited.commit())]) {
          expect(trie.get(probe)).toEqual(content.get(probe));
          expect(verifyTrieProof(trie.hash(), probe, trie.prove(probe))).toEqual(content.get(probe));
          expect([...trie.entries()]).toEqual(keys.map((key) => ({ key, value: content.get(key) })));
          expect([...trie.entries(probe)].map(({ key }) => key)).toEqual(
            keys.filter((key) => key.startsWith(probe)),
          );
          expect([...trie.nodeIterator(probe)].flatMap(({ entry }) => entry?.key ?? [])).toEqual(
            keys.filter((key) => key > probe),
          );
        }
      }),
    );
  });

  it('hashes without writing, and keeps copies apart', () => {
    const store = new NodeStore();
    const trie = trieOf(longEntries(20), store);
    const root = trie.hash();
    const copy = trie.copy();
    copy.delete(longEntries(1)[0][0]);
    expect(copy.hash()).not.toBe(root);
    expect([trie.hash(), store.size]).toEqual([root, 0]);
  });

  it('refuses keys and values past its limits', () => {
    const trie = trieOf([['ab'.repeat(MAX_KEY_BYTES), new Uint8Array(MAX_VALUE_BYTES)]]);
    const key = 'ab'.repeat(MAX_KEY_BYTES);
    expect(verifyTrieProof(trie.hash(), key, trie.prove(key))).toHaveLength(MAX_VALUE_BYTES);
    expect(codeThrownBy(() => trie.get(`${key}ab`))).toBe('trie.key-size');
    expect(codeThrownBy(() => trie.update('AB', utf8('x')))).toBe('trie.key');
    expect(codeThrownBy(() => trie.update('abc', utf8('x')))).toBe('trie.key');
    expect(codeThrownBy(() => trie.update('ab', new Uint8Array(MAX_VALUE_BYTES + 1)))).toBe(
      'trie.value-size',
    );
  });

  describe('on a damaged store', () => {
    function damaged(damage) {
      const backing = new Map();
      const store = new NodeStore({ backing, cacheNodes: 0 });
      const entries = longEntries(40);
      const whole = trieOf(entries, store);
      store.flush(whole.commit());
      const [key] = entries[0];
      damage(backing, nodeHash(whole.prove(key).at(-1)), whole.prove(entries[1][0]).at(-1));
      return { whole, trie: new Trie(store, whole.hash()), key };
    }

    it('names the missing node and changes nothing', () => {
      const { whole, trie, key } = damaged((backing, hash) => backing.delete(hash));
      const uses = [
        () => trie.get(key),
        () => trie.update(key, utf8('x')),
        () => trie.delete(key),
        () => whole.traverse(),
      ];
      for (const use of uses) expect(codeThrownBy(use)).toBe('trie.missing-node');
      expect(trie.hash()).toBe(whole.hash());
      expect(codeThrownBy(() => new Trie(new NodeStore(), whole.hash()))).toBe('trie.missing-node');
    });

    it('finds a swapped node only when asked to check hashes', () => {
      const { whole } = damaged((backing, hash, other) => backing.set(hash, other));
      let leaves = 0;
      whole.traverse({ onLeaf: () => leaves++ });
      expect(leaves).toBe(40);
      expect(codeThrownBy(() => whole.traverse({ checkHash: true }))).toBe('trie.corrupt');
    });
  });
});

describe('proofs', () => {
  const entries = longEntries(300);
  const [key] = entries[0];
  const trie = trieOf(entries);
  const proof = trie.prove(key);
  const verdict = (nodes, root = trie.hash()) => codeThrownBy(() => verifyTrieProof(root, key, nodes));

  it('never takes a shortened or altered proof for absence', () => {
    expect(proof.length).toBeGreaterThan(2);
    for (const [index, node] of proof.entries()) {
      const code = index === 0 ? 'proof.foreign' : 'proof.incomplete';
      expect(verdict(proof.toSpliced(index, 1))).toBe(code);
      expect(verdict(proof.with(index, node.with(-1, node.at(-1) ^ 1)))).toBe(code);
    }
  });

  it('refuses a proof from another trie, an oversized one, and a root that is no hash', () => {
    expect(verdict(trieOf(entries.slice(0, 10)).prove(key))).toBe('proof.foreign');
    expect(verdict([...proof, ...Array(64).fill(proof[0])])).toBe('proof.size');
    expect(verdict([...proof, new Uint8Array(2 * MAX_VALUE_BYTES)])).toBe('proof.size');
    expect(verdict(proof, 'beef')).toBe('proof.root');
  });

  const hash = `0x${'11'.repeat(32)}`;
  it.each([
    ['a string', 'text'],
    ['three items', ['0x20', 'a', 'b']],
    ['an unknown flag', ['0x40', 'a']],
    ['padding that is not zero', ['0x21', 'a']],
    ['a leaf without a value', ['0x20', '']],
    ['an extension without a path', ['0x00', hash]],
    ['an extension without a child', ['0x11', '']],
    ['a short hash', ['0x11', '0x1234']],
    ['a long inlined child', ['0x11', ['0x20', hash]]],
    ['a list as branch value', [...Array(16).fill(hash), []]],
    [
      'endless inlining',
      Array(500)
        .fill(0)
        .reduce((child) => ['0x11', child], ['0x20', 'a']),
    ],
  ])('refuses a node with %s, even under its own hash', (_name, item) => {
    const node = RLP.encode(item);
    expect(verdict([node], nodeHash(node))).toBe('trie.node');
  });
});

describe('NodeStore', () => {
  it('keeps exactly the nodes of the retained roots', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(anyEdits, fc.boolean()), { maxLength: 5 }), (versions) => {
        const store = new NodeStore();
        const trie = new Trie(store);
        const roots = versions.map(([edits]) => {
          for (const [key, value] of edits) trie.update(key, value);
          store.retain(trie.commit());
          return trie.hash();
        });
        for (const root of roots.filter((_, i) => !versions[i][1])) store.release(root);
        const reachable = new Set();
        for (const root of roots.filter((_, i) => versions[i][1])) {
          new Trie(store, root).traverse({ checkHash: true, onResolve: (hash) => reachable.add(hash) });
        }
        expect(store.size).toBe(reachable.size);
      }),
    );
  });

  it('keeps released roots when collection is off', () => {
    const store = new NodeStore({ collectGarbage: false });
    const root = trieOf(longEntries(20), store).commit();
    store.retain(root);
    store.release(root);
    expect([...new Trie(store, root).entries()]).toHaveLength(20);
  });

  it('flushes children first, and caches what it reads back', () => {
    const disk = new Map();
    let reads = 0;
    const backing = { get: (key) => (reads++, disk.get(key)), set: (key, bytes) => disk.set(key, bytes) };
    const store = new NodeStore({ backing });
    const root = trieOf(longEntries(50), store).commit();
    store.flush(root);
    expect([store.size, [...disk.keys()].at(-1)]).toEqual([0, root]);
    reads = 0;
    for (let pass = 0; pass < 2; pass++) expect([...new Trie(store, root).entries()]).toHaveLength(50);
    expect(reads).toBe(disk.size);
  });
});

it('a bounded cache forgets what is not used, and keeps what is', () => {
  const cache = new BoundedCache(10);
  for (let i = 0; i < 100; i++) {
    cache.set(i, i);
    expect(cache.get(0)).toBe(0);
  }
  expect([cache.get(99), cache.get(89)]).toEqual([99, undefined]);
});
