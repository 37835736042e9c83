import { MerklePatriciaTrie } from '@ethereumjs/mpt';
import { RLP } from '@ethereumjs/rlp';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromHex, toHex, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { ZERO_ID_32 } from '../../../src/protocol/ids.ts';
import { AccountDb } from '../../../src/protocol/state/account-db.ts';
import { decodeAccount, MAX_CODE_BYTES, MAX_QUANTITY } from '../../../src/protocol/state/account-leaf.ts';
import { verifyStateProof } from '../../../src/protocol/state/proof.ts';
import { StateDatabase } from '../../../src/protocol/state/state-database.ts';
import { formatAccountStats } from '../../../src/protocol/state/state-walk.ts';
import { EMPTY_ROOT } from '../../../src/protocol/state/trie-node.ts';
import { codeThrownBy } from './support.ts';

const [ALICE, BOB, CAROL] = ['aa', 'ab', 'cc'].map((byte) => byte.repeat(32));
const [KEY, VALUE, CODE] = ['key', 'value', 'code'].map(utf8);
const open = (options) => new AccountDb(EMPTY_ROOT, new StateDatabase(options));
const sha3 = (bytes) => new Uint8Array(createHash('sha3-256').update(bytes).digest());

function dataOf(db, address, prefix) {
  const entries = [];
  for (const cursor = db.dataIterator(address, prefix); cursor.next();)
    entries.push([toHex(cursor.getKey()), cursor.getValue()]);
  return entries;
}

describe('against a plain model', () => {
  const address = fc.constantFrom(ALICE, BOB, CAROL);
  const bytes = fc.constantFrom(utf8(''), utf8('a'), utf8('ab'), utf8('b'.repeat(40)));
  const amount = fc.bigInt(0n, 3n);
  const step = (name, ...args) => fc.tuple(fc.constant(name), ...args);
  const anySteps = fc.array(
    fc.oneof(
      ...['setBalance', 'addBalance', 'setNonce'].map((name) => step(name, address, amount)),
      ...['createAccount', 'suicide', 'markDirty'].map((name) => step(name, address)),
      ...['finalise', 'intermediateRoot', 'commit'].map((name) => step(name, fc.boolean())),
      {
        arbitrary: step(
          'setData',
          address,
          bytes.filter((key) => key.length > 0),
          bytes,
        ),
        weight: 3,
      },
      { arbitrary: step('snapshot'), weight: 3 },
      { arbitrary: step('revert', fc.nat()), weight: 3 },
      step('setCode', address, bytes),
      step('addRefund', amount),
    ),
    { maxLength: 60, size: 'max' },
  );

  const blank = () => ({ nonce: 0n, balance: 0n, code: utf8(''), data: new Map(), suicided: false });
  const isEmpty = (account) => account.nonce === 0n && account.balance === 0n && account.code.length === 0;

  function applyToModel(model, [name, target, a, b]) {
    if (name === 'addRefund') return void (model.refund += target);
    if (typeof target === 'boolean') {
      for (const [at, account] of model.accounts) {
        if (account.suicided || (target && account.dirty && isEmpty(account))) model.accounts.delete(at);
        account.dirty = false;
      }
      return void (model.refund = 0n);
    }
    if (!model.accounts.has(target) && ['suicide', 'markDirty'].includes(name)) return;
    const account = { ...(model.accounts.get(target) ?? blank()), dirty: true };
    model.accounts.set(target, account);
    if (name === 'setBalance') account.balance = a;
    if (name === 'addBalance') account.balance += a;
    if (name === 'setNonce') account.nonce = a;
    if (name === 'setCode') account.code = a;
    if (name === 'createAccount') Object.assign(account, blank(), { balance: account.balance });
    if (name === 'suicide') Object.assign(account, { balance: 0n, suicided: true });
    if (name === 'setData') account.data[b.length > 0 ? 'set' : 'delete'](toHex(a), b);
  }

  function expectSame(db, model) {
    expect(db.getRefund()).toBe(model.refund);
    for (const at of [ALICE, BOB, CAROL]) {
      const account = model.accounts.get(at) ?? blank();
      const { nonce, balance, code, suicided, data } = account;
      const exists = model.accounts.has(at);
      expect([db.exist(at), db.empty(at), db.hasSuicided(at), db.getNonce(at), db.getBalance(at)]).toEqual([
        exists,
        isEmpty(account),
        suicided,
        nonce,
        balance,
      ]);
      expect([toHex(db.getCode(at)), db.getCodeSize(at), db.getCodeHash(at)]).toEqual([
        toHex(code),
        code.length,
        exists ? toHex(sha3(code)) : ZERO_ID_32,
      ]);
      expect(new Map(dataOf(db, at))).toEqual(data);
    }
  }

  async function oracleRoot(model) {
    const accounts = new MerklePatriciaTrie();
    for (const [at, { nonce, balance, code, data }] of model.accounts) {
      const storage = new MerklePatriciaTrie();
      for (const [key, value] of data) await storage.put(fromHex(key), value);
      await accounts.put(fromHex(at), RLP.encode([nonce, balance, storage.root(), sha3(code)]));
    }
    return toHex(accounts.root());
  }

  it('agrees on every read through snapshots and commits, and on the root', async () => {
    await fc.assert(
      fc.asyncProperty(anySteps, async (steps) => {
        const db = open();
        const { nodes } = db.database();
        let model = { accounts: new Map(), refund: 0n };
        let revisions = [];
        let retained = EMPTY_ROOT;
        for (const step of [...steps, ['commit', false]]) {
          const [name, ...args] = step;
          if (name === 'snapshot') revisions.push({ id: db.snapshot(), model: structuredClone(model) });
          else if (name !== 'revert') {
            const root = db[name](...args);
            applyToModel(model, step);
            if (typeof args[0] === 'boolean') revisions = [];
            if (name === 'commit') {
              nodes.retain(root);
              nodes.release(retained);
              retained = root;
            }
          } else if (revisions.length > 0) {
            const [revision] = revisions.splice(args[0] % revisions.length);
            db.revertToSnapshot(revision.id);
            model = revision.model;
          }
          expectSame(db, model);
        }
        expect(retained).toBe(await oracleRoot(model));
        expectSame(new AccountDb(retained, db.database()), model);
        nodes.release(retained);
        expect(nodes.size).toBe(0);
      }),
      { numRuns: 80 },
    );
  });
});

describe('AccountDb', () => {
  it('transfers, ignores amounts of zero or less, and refuses overdrafts', () => {
    const db = open();
    db.setBalance(ALICE, 10n);
    db.setBalance(CAROL, MAX_QUANTITY);
    expect([-1n, 0n, 10n, 11n].map((amount) => db.canTransfer(ALICE, amount))).toEqual([
      false,
      true,
      true,
      false,
    ]);
    db.transfer(ALICE, BOB, -5n);
    db.transfer(ALICE, BOB, 0n);
    expect(codeThrownBy(() => db.transfer(ALICE, BOB, 11n))).toBe('state.overdraft');
    expect(codeThrownBy(() => db.transfer(ALICE, CAROL, 1n))).toBe('state.range');
    expect(db.exist(BOB)).toBe(false);
    db.transfer(ALICE, BOB, 4n);
    db.transfer(ALICE, ALICE, 6n);
    expect([db.getBalance(ALICE), db.getBalance(BOB)]).toEqual([6n, 4n]);
  });

  it('refuses bad addresses, negative amounts and oversized code', () => {
    const db = open();
    expect(codeThrownBy(() => db.getBalance(ALICE.toUpperCase()))).toBe('state.address');
    expect(codeThrownBy(() => db.addBalance(ALICE, -1n))).toBe('state.range');
    expect(codeThrownBy(() => db.setCode(ALICE, new Uint8Array(MAX_CODE_BYTES + 1)))).toBe('state.code-size');
    expect(db.suicide(ALICE)).toBe(false);
  });

  it('spends a revision, and later ones, by reverting to it or by finalising', () => {
    const db = open();
    const [first, second, third] = [db.snapshot(), db.snapshot(), db.snapshot()];
    db.revertToSnapshot(second);
    for (const id of [second, third]) expect(() => db.revertToSnapshot(id)).toThrow('revision');
    db.finalise(false);
    expect(() => db.revertToSnapshot(first)).toThrow('revision');
  });

  it('stores nothing for an intermediate root, and resets to a committed one', () => {
    const db = open();
    db.setData(ALICE, KEY, VALUE);
    const root = db.intermediateRoot(false);
    expect(codeThrownBy(() => db.reset(root))).toBe('trie.missing-node');
    expect(db.commit(false)).toBe(root);
    db.removeData(ALICE, KEY);
    db.setNonce(BOB, 1n);
    expect(db.getData(ALICE, KEY)).toBeUndefined();
    db.reset(root);
    expect([db.getData(ALICE, KEY), db.exist(BOB), db.commit(false)]).toEqual([VALUE, false, root]);
  });

  it('iterates over a true prefix, and hands out storage that later writes do not reach', () => {
    const db = open();
    for (const key of ['a', 'b', 'b1', 'c']) db.setData(ALICE, utf8(key), VALUE);
    expect(dataOf(db, ALICE, utf8('b')).map(([key]) => key)).toEqual(['62', '6231']);
    const object = db.getStateObject(ALICE);
    db.storageTrie(ALICE).delete('61');
    expect(db.storageTrie(ALICE).hash()).toBe(object.storageRoot);
    db.removeData(ALICE, utf8('a'));
    expect([object.address, object.getData(utf8('a'))]).toEqual([ALICE, VALUE]);
    expect([db.getStateObject(BOB), db.storageTrie(BOB)]).toEqual([null, null]);
  });

  it("keeps an account's storage when another stores a node with the bytes of its leaf", () => {
    const twin = open();
    twin.setData(ALICE, KEY, VALUE);
    const leaf = twin.database().openTrie(twin.commit(false)).get(ALICE);
    const db = open();
    const { nodes } = db.database();
    db.setData(BOB, fromHex(ALICE), leaf);
    db.setData(CAROL, KEY, VALUE);
    const crafted = db.commit(false);
    nodes.retain(crafted);
    db.suicide(BOB);
    db.suicide(CAROL);
    db.setData(ALICE, KEY, VALUE);
    nodes.retain(db.commit(false));
    nodes.release(crafted);
    expect(db.traverse({ checkHash: true })).toEqual({ ok: true });
  });
});

function populated() {
  const backing = new Map();
  const db = open({ backing, cacheNodes: 0 });
  db.setBalance(CAROL, 7n);
  db.setCode(ALICE, CODE);
  for (const at of [ALICE, BOB])
    for (let i = 0; i < 20; i++) db.setData(at, Uint8Array.of(i), new Uint8Array(2 * i + 1).fill(i));
  const root = db.commit(false);
  db.database().nodes.flush(root);
  db.reset(root);
  return { db, root, backing };
}

describe('proofs', () => {
  const keys = [Uint8Array.of(1), KEY];

  it('show accounts and storage, present and absent, as last committed', () => {
    const { db, root } = populated();
    db.setBalance(ALICE, 99n);
    const proven = verifyStateProof(root, ALICE, db.prove(ALICE, keys), keys);
    expect(proven.account).toMatchObject({ balance: 0n, codeHash: toHex(sha3(CODE)) });
    expect(proven.values).toEqual([Uint8Array.of(1, 1, 1), undefined]);
    expect(verifyStateProof(root, ZERO_ID_32, db.prove(ZERO_ID_32, keys), keys)).toEqual({
      account: null,
      values: [undefined, undefined],
    });
  });

  it('do not pass for another account or other keys', () => {
    const { db, root } = populated();
    expect(codeThrownBy(() => verifyStateProof(root, CAROL, db.prove(ALICE)))).toBe('proof.incomplete');
    expect(codeThrownBy(() => verifyStateProof(root, ALICE, db.prove(ALICE), keys))).toBe('proof.keys');
  });

  const hash = `0x${ALICE}`;
  it.each([[[1, 1, hash]], [[[], 1, hash, hash]], [['0x0001', 1, hash, hash]], [[1, 1, hash, '0x11']]])(
    'refuse the leaf %j',
    (fields) => {
      expect(codeThrownBy(() => decodeAccount(RLP.encode(fields)))).toBe('state.account');
    },
  );
});

describe('walking the state', () => {
  it('meets every stored node and all code, each before its parent', () => {
    const { db, root, backing } = populated();
    const visits = [];
    const nodes = db.nodeIterator();
    while (nodes.next()) visits.push({ hash: nodes.hash, parent: nodes.parent });
    expect([nodes.error, visits.at(-1)]).toEqual([null, { hash: root, parent: null }]);
    const hashes = visits.map(({ hash }) => hash);
    expect(new Set(hashes)).toEqual(new Set([null, ...[...backing.keys()].map((key) => key.slice(-64))]));
    for (const [index, { parent }] of visits.slice(0, -1).entries())
      expect(hashes.indexOf(parent ?? 'none', index + 1)).toBeGreaterThan(index);
  });

  it('counts what it reads, and skips visited roots and unchosen keys', () => {
    const { db, backing } = populated();
    const statsWith = (config) => {
      const stats = [];
      expect(
        db.traverse({ ...config, checkHash: true, onAccount: (account) => stats.push(account) }).ok,
      ).toBe(true);
      return stats;
    };
    const read = new Set();
    let ticks = 0;
    const [alice] = statsWith({ onNode: (hash) => read.add(hash), now: () => (ticks += 5) });
    expect(read.size).toBe(backing.size);
    expect(alice).toMatchObject({
      address: ALICE,
      dataCount: 20,
      dataBytes: 400,
      keyBytes: 20,
      codeBytes: 4,
      elapsedMs: 5,
    });
    const storage = [...backing].filter(([key]) => key.startsWith('storage/'));
    expect([alice.nodeCount, alice.nodeBytes]).toEqual([
      storage.length,
      storage.reduce((sum, [, bytes]) => sum + bytes.length, 0),
    ]);
    expect(formatAccountStats(alice)).toContain('20 values (400 B, keys 20 B)');
    const counts = (config) => statsWith(config).map(({ dataCount }) => dataCount);
    expect(counts({ visitedRoots: new Set() })).toEqual([20, 0, 0]);
    const storageKeys = (at) => (at === ALICE ? [Uint8Array.of(3), KEY] : undefined);
    expect(counts({ storageKeys, visitedRoots: new Set() })).toEqual([1, 20, 0]);
  });

  it('reports the loss of any one node, and then gives out no root', () => {
    const { db, root, backing } = populated();
    for (const [key, bytes] of [...backing].slice(0, -1)) {
      backing.delete(key);
      db.reset(root);
      expect(db.traverse().error.hash).toBe(key.slice(-64));
      const nodes = db.nodeIterator();
      while (nodes.next());
      expect(nodes.error.code).toBe('trie.missing-node');
      for (const at of [ALICE, BOB, CAROL]) {
        db.getCode(at);
        for (let i = 0; i < 20; i++) db.getData(at, Uint8Array.of(i));
      }
      expect(db.error().hash).toBe(key.slice(-64));
      expect(codeThrownBy(() => db.commit(false))).toBe('trie.missing-node');
      backing.set(key, bytes);
    }
  });

  it('reports altered code', () => {
    const { db, backing } = populated();
    backing.set(toHex(sha3(CODE)), VALUE);
    expect(db.traverse({ checkHash: true }).error.code).toBe('state.corrupt-code');
  });
});
