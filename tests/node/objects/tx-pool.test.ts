import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StoreHandle, TxPool } from '../../../src/node/objects/index.ts';
import { MAX_U64 } from '../../../src/protocol/codec/bytes.ts';
import { InvalidError } from '../../../src/protocol/errors.ts';
import { applyNext, createVm, FIRST, RICH, spawnedVm, wallets, withId } from '../../protocol/vm/support.ts';

const [alice, bob, carol, unspawned] = wallets;
const FEE = 36_090n;
const idsOf = (txs) => txs.map(({ id }) => id);

function openPool(vm = spawnedVm([alice, bob, carol]), limits = {}) {
  const store = StoreHandle.createRoot();
  const pool = new TxPool({ blockGasLimit: 10n ** 8n, txsPerProposal: 1000, ...limits }, vm, store);
  function offer(...txs) {
    const handle = store.cloneWithoutRefs();
    handle.txs.store(txs);
    return [...pool.add(handle).values()];
  }
  function pick(eligibilities = 1, random = () => 0) {
    const { ids, handle } = pool.pick(eligibilities, random);
    handle.dispose();
    return ids;
  }
  const apply = (txs) => pool.afterLayer(applyNext(vm, txs));
  const standings = (...txs) => txs.map(({ id }) => pool.standing(id));
  return { vm, store, pool, offer, pick, apply, standings };
}

describe('admission', () => {
  it.each([
    ['encoding', true, () => withId(new Uint8Array(9))],
    ['tx.signature', true, () => withId(alice.spend(1, 1).raw.with(26, 8))],
    ['tx.gas-price', true, () => alice.spend(1, 1, { gasPrice: 0 })],
    ['tx.gas-price', true, () => alice.spend(1, 1, { gasPrice: 2n ** 63n })],
    ['tx.not-spawned', false, () => unspawned.spend(1, 1)],
    ['mempool.balance', false, () => unspawned.spawn()],
    ['mempool.balance', false, () => alice.spend(1, RICH)],
    ['mempool.nonce', false, () => alice.spend(0, 1)],
    ['mempool.duplicate', false, () => alice.spawn()],
  ])('refuses with %s (sender at fault: %s) and keeps nothing', (code, blamed, forge) => {
    const { store, pool, offer } = openPool();
    const [refusal] = offer(forge());
    expect([refusal.code, refusal instanceof InvalidError, pool.size, store.txs.count()]).toEqual([
      code,
      blamed,
      0,
      0,
    ]);
  });

  it('takes a spawn that it refused, once the account is funded', () => {
    const { offer, apply } = openPool();
    expect(offer(unspawned.spawn())).toHaveLength(1);
    apply([alice.spend(1, 200_000, { to: unspawned.address })]);
    expect(offer(unspawned.spawn())).toEqual([]);
    expect(offer(unspawned.spawn())[0].code).toBe('mempool.duplicate');
  });

  it('counts pending spending but not pending income, and projects the account', () => {
    const { pool, offer } = openPool(spawnedVm([alice, bob], 2n * FEE + 10n));
    expect(pool.projection(alice.address)).toEqual({ nonce: 1n, balance: 2n * FEE + 10n });
    expect(offer(alice.spend(4, 7), bob.spend(1, 50, { to: alice.address }))).toEqual([]);
    expect(pool.projection(alice.address)).toEqual({ nonce: 5n, balance: FEE + 3n });
    expect(offer(alice.spend(5, 4))[0].code).toBe('mempool.balance');
    expect(offer(alice.spend(5, 3))).toEqual([]);
  });

  it('replaces only for a higher fee, and lets what that pushed out return with new funds', () => {
    const { offer, apply, pick, standings } = openPool(spawnedVm([alice, bob], 2n * FEE + 1000n));
    const [first, tie, next, better] = [
      alice.spend(1, 31),
      alice.spend(1, 2),
      alice.spend(2, 3),
      alice.spend(1, 4, { gasPrice: 2 }),
    ];
    offer(first, tie, next);
    expect(standings(first, tie, next)).toEqual(['ready', 'waiting', 'ready']);
    offer(better);
    expect(standings(first, next, better)).toEqual(['waiting', 'waiting', 'ready']);
    apply([bob.spend(1, FEE - 50n, { to: alice.address })]);
    expect(pick()).toEqual([better.id, next.id]);
  });
});

describe('limits', () => {
  it('readies 100 nonces of an account, and the rest as those are applied', () => {
    const { offer, pick, apply } = openPool();
    const txs = Array.from({ length: 102 }, (_, i) => alice.spend(i + 1, 1));
    expect(offer(...txs)).toEqual([]);
    expect(pick()).toEqual(idsOf(txs.slice(0, 100)));
    apply(txs.slice(0, 2));
    expect(pick()).toEqual(idsOf(txs.slice(2)));
  });

  it('refuses more from a full account, but for a replacement', () => {
    const { pool, offer } = openPool(undefined, { maxTxsPerAccount: 2 });
    const kept = [alice.spend(1, 1, { gasPrice: 2 }), alice.spend(2, 1)];
    offer(alice.spend(1, 1), kept[1]);
    expect(offer(alice.spend(3, 1))[0].code).toBe('mempool.account-full');
    expect(offer(kept[0])).toEqual([]);
    expect(idsOf(pool.pendingOf(alice.address))).toEqual(idsOf(kept));
  });

  it('when full, evicts what waits, then the last nonce of the cheapest run', () => {
    const { store, offer, standings } = openPool(undefined, { maxTxs: 4 });
    const [cheap, behind, dear, outbid] = [
      alice.spend(1, 1),
      alice.spend(2, 1, { gasPrice: 9 }),
      bob.spend(1, 1, { gasPrice: 3 }),
      bob.spend(1, 1, { gasPrice: 2 }),
    ];
    offer(outbid, cheap, behind, dear, carol.spend(1, 1, { gasPrice: 2 }));
    expect(standings(outbid, behind)).toEqual([null, 'ready']);
    offer(carol.spend(2, 1, { gasPrice: 2 }));
    expect([...standings(cheap, behind, dear), store.txs.count()]).toEqual(['ready', null, 'ready', 4]);
  });
});

describe('picking', () => {
  const txs = [
    alice.spend(1, 1),
    alice.spend(2, 1, { gasPrice: 9 }),
    carol.spend(1, 1),
    bob.spend(1, 1, { gasPrice: 2 }),
  ];
  const preferred = idsOf([txs[3], txs[0], txs[1], txs[2]]);

  it('goes by fee, then age, within nonce order and the gas limit', () => {
    const { offer, pick } = openPool(undefined, { blockGasLimit: 3n * FEE });
    offer(...txs);
    expect(pick()).toEqual(preferred.slice(0, 3));
  });

  it('draws as many as the eligibilities allow', () => {
    const { offer, pick } = openPool(undefined, { txsPerProposal: 1 });
    offer(...txs);
    expect([pick(1, () => 0), pick(1, () => 0.99), pick(4)]).toEqual([[txs[2].id], [txs[3].id], preferred]);
  });

  it('passes over packed transactions until their layer has gone by without them', () => {
    const { pool, offer, pick, apply } = openPool();
    offer(txs[0], txs[1]);
    pool.markPacked(FIRST + 1, [txs[2].id, txs[0].id]);
    expect(pick()).toEqual([txs[1].id]);
    apply([]);
    expect(pick()).toEqual([txs[0].id, txs[1].id]);
  });

  it('gives a handle that keeps them alive after the pool lets go', () => {
    const { store, pool, offer, apply } = openPool();
    offer(...txs);
    const { handle } = pool.pick(1, () => 0);
    apply(txs);
    expect([pool.size, store.txs.count()]).toEqual([0, 4]);
    handle.dispose();
    expect(store.txs.count()).toBe(0);
  });
});

describe('following the chain', () => {
  it('drops a transaction that a later nonce passed, and one whose nonce wrapped', () => {
    const { pool, offer, apply } = openPool();
    const last = bob.spend(MAX_U64, 1);
    offer(alice.spend(2, 1), last);
    apply([alice.spend(3, 1), last]);
    expect(pool.size).toBe(0);
  });

  it('takes back reverted transactions, and holds a spend until its spawn is applied again', () => {
    const { vm, store, pool, pick, apply } = openPool(createVm([[alice, RICH]]));
    const txs = [alice.spawn(), alice.spend(1, 1), alice.spend(2, 1)];
    store.txs.store(txs.slice(0, 2));
    vm.apply(FIRST, txs, []);
    pool.afterRevert(vm.revert(FIRST - 1));
    expect([pool.size, pick()]).toEqual([2, [txs[0].id]]);
    vm.apply(FIRST, [], []);
    apply([txs[0]]);
    expect(pick()).toEqual([txs[1].id]);
  });

  it('always picks transactions that succeed, and owns just what is pending', () => {
    const stock = [alice, bob].flatMap((one) =>
      [1, 2, 3].flatMap((nonce) =>
        [1, 2].map((gasPrice) => one.spend(nonce, 20_000 * nonce, { to: alice.address, gasPrice })),
      ),
    );
    const anySteps = fc.array(
      fc.tuple(
        fc.constantFrom('offer', 'offer', 'apply', 'revert'),
        fc.shuffledSubarray(stock, { maxLength: 5 }),
      ),
    );
    fc.assert(
      fc.property(anySteps, (steps) => {
        const { vm, store, pool, offer, pick, apply } = openPool(spawnedVm([alice, bob], 200_000n), {
          maxTxs: 7,
          maxTxsPerAccount: 4,
        });
        store.txs.store(stock);
        for (const [action, txs] of steps) {
          if (action === 'offer') offer(...txs);
          else if (action === 'apply') apply(txs);
          else pool.afterRevert(vm.revert(Math.max(FIRST, vm.appliedLayer - 1)));
          const pending = idsOf([alice, bob].flatMap(({ address }) => pool.pendingOf(address)));
          expect(new Set(idsOf(stock).filter((id) => store.txs.owners(id) === 2))).toEqual(new Set(pending));
          expect(pool.size).toBe(Math.min(7, pending.length));
        }
        const picked = pick();
        expect(
          idsOf(
            applyNext(
              vm,
              picked.map((id) => store.txs.get(id)),
            ).results.filter(({ ok }) => ok),
          ),
        ).toEqual(picked);
        pool.dispose();
        expect(stock.map(({ id }) => store.txs.owners(id))).toEqual(stock.map(() => 1));
      }),
      { numRuns: 30 },
    );
  });
});
