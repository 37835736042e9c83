import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StoreHandle } from '../../../src/node/objects/index.ts';

const creatorOf = (n) => `0${n % 2}`.repeat(24);
const txIdsOf = (n) => ['t0', `t${n}`];
const numbered = (make) => [0, 1, 2, 3].map(make);

/** Each object beside the keys that its indexes should list it under. */
const STOCK = {
  txs: numbered((n) => [
    { id: `t${n}`, raw: new Uint8Array(30).fill(n % 2, 1) },
    { creator: [creatorOf(n)] },
  ]),
  proposals: numbered((n) => [
    { id: `p${n}`, proposal: { ballot: { smesher: creatorOf(n), layer: n >> 1 }, txIds: txIdsOf(n) } },
    { creator: [creatorOf(n)], layer: [n >> 1], tx: txIdsOf(n) },
  ]),
  blocks: numbered((n) => [
    {
      id: `b${n}`,
      block: { layer: n >> 1, rewards: [{ atxId: creatorOf(n) }], txIds: txIdsOf(n) },
      proposalIds: [`p${n}`],
    },
    { creator: [creatorOf(n)], layer: [n >> 1], tx: txIdsOf(n), proposal: [`p${n}`] },
  ]),
  blobs: numbered((n) => [
    { id: `x${n}`, bytes: Uint8Array.of(n), creator: creatorOf(n) },
    { creator: [creatorOf(n)] },
  ]),
};

function expectStore(root, live) {
  for (const [kind, stock] of Object.entries(STOCK)) {
    const ownersOf = (id) => live.filter(({ owned }) => owned.has(id)).length;
    const present = stock.filter(([{ id }]) => ownersOf(id) > 0);
    const seen = { count: root[kind].count() };
    const expected = { count: present.length };
    for (const [item, indexes] of stock) {
      seen[item.id] = [
        root[kind].owners(item.id),
        root[kind].get(item.id) === item,
        live.map(({ handle }) => handle[kind].refs().has(item.id)),
      ];
      expected[item.id] = [
        ownersOf(item.id),
        ownersOf(item.id) > 0,
        live.map(({ owned }) => owned.has(item.id)),
      ];
      for (const [index, keys] of Object.entries(indexes)) {
        for (const key of keys) {
          seen[`${index} ${key}`] = [...root[kind].idsBy(index, key)].sort();
          expected[`${index} ${key}`] = present
            .filter(([, its]) => its[index].includes(key))
            .map(([{ id }]) => id);
        }
      }
    }
    expect(seen).toEqual(expected);
  }
}

it('counts the live handles that hold each object, keeps its indexes exact, and ends empty', () => {
  const anyStep = fc.record({
    action: fc.constantFrom(
      'store',
      'store',
      'claim',
      'drop',
      'clone',
      'cloneWithoutRefs',
      'extend',
      'splitOff',
      'dispose',
    ),
    kind: fc.constantFrom(...Object.keys(STOCK)),
    picks: fc.array(fc.nat(3), { maxLength: 4 }),
    first: fc.nat(),
    second: fc.nat(),
  });
  fc.assert(
    fc.property(fc.array(anyStep, { maxLength: 40, size: 'max' }), (steps) => {
      const root = StoreHandle.createRoot();
      let live = [];
      for (const { action, kind, picks, first, second } of steps) {
        if (live.length === 0) live.push({ handle: root.cloneWithoutRefs(), owned: new Set() });
        const [{ handle, owned }, other] = [live[first % live.length], live[second % live.length]];
        const items = picks.map((n) => STOCK[kind][n][0]);
        const ids = items.map(({ id }) => id);
        if (action === 'store') {
          handle[kind].store(items);
          for (const id of ids) owned.add(id);
        } else if (action === 'claim') {
          const existing = ids.filter((id) => live.some((one) => one.owned.has(id)));
          expect(handle[kind].claim(ids)).toEqual(new Set(existing));
          for (const id of existing) owned.add(id);
        } else if (action === 'drop') {
          handle[kind].drop(ids);
          for (const id of ids) owned.delete(id);
        } else if (action === 'extend' && other.handle !== handle) {
          handle.extend(other.handle);
          for (const id of other.owned) owned.add(id);
          live = live.filter((one) => one !== other);
        } else if (action === 'splitOff' && ids.every((id) => owned.has(id))) {
          live.push({ handle: handle.splitOff({ [kind]: ids }), owned: new Set(ids) });
          for (const id of ids) owned.delete(id);
        } else if (action === 'splitOff') {
          expect(() => handle.splitOff({ txs: handle.txs.refs(), [kind]: ids })).toThrow('splits off only');
        } else if (action === 'dispose') {
          handle.dispose();
          live = live.filter((one) => one.handle !== handle);
        } else if (action.startsWith('clone')) {
          live.push({ handle: handle[action](), owned: new Set(action === 'clone' ? owned : []) });
        }
        expectStore(root, live);
      }
      for (const { handle } of live) handle.dispose();
      expectStore(root, []);
    }),
    { numRuns: 60 },
  );
});

describe('a handle', () => {
  const [[tx]] = STOCK.txs;

  it('does not overwrite an object', () => {
    const root = StoreHandle.createRoot();
    root.txs.store([tx]);
    root.cloneWithoutRefs().txs.store([{ ...tx }]);
    expect(root.txs.get(tx.id)).toBe(tx);
  });

  it('may be disposed of twice, and throws on any other use once disposed of or spent', () => {
    const root = StoreHandle.createRoot();
    root.txs.store([tx]);
    const [disposed, spent] = [root.clone(), root.clone()];
    disposed.dispose();
    root.extend(spent);
    for (const dead of [disposed, spent]) {
      dead.dispose();
      const uses = [
        () => dead.clone(),
        () => dead.txs.has(tx.id),
        () => dead.blobs.store([]),
        () => dead.splitOff({}),
        () => root.extend(dead),
      ];
      for (const use of uses) expect(use).toThrow('disposed of or spent');
    }
    expect(root.txs.owners(tx.id)).toBe(1);
  });

  it('absorbs neither itself nor a handle of another store', () => {
    const root = StoreHandle.createRoot();
    for (const other of [root, StoreHandle.createRoot()])
      expect(() => root.extend(other)).toThrow('same store');
  });

  it('holds a transaction too short to name its creator', () => {
    const root = StoreHandle.createRoot();
    root.txs.store([{ id: 'short', raw: new Uint8Array(3) }]);
    expect([root.txs.has('short'), root.txs.idsBy('creator', '0000').size]).toEqual([true, 0]);
  });
});
