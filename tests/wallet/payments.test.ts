import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseAddress } from '../../src/protocol/codec/address.ts';
import { fromHex } from '../../src/protocol/codec/bytes.ts';
import { MeshlightError } from '../../src/protocol/errors.ts';
import { feeOf, previewTx, spendingOf } from '../../src/protocol/vm/index.ts';
import { Planner, positionOf } from '../../src/wallet/spending/planner.ts';
import { HRP, NETWORK, PHRASE, refusal, restoredWallet, SMH, STRANGER, TestChain } from './support.ts';

const codes = (txs) => txs.map(({ status }) => status.code);

async function setUp({ balance = 10n * SMH, isSpawned = true } = {}) {
  const wallet = await restoredWallet();
  const chain = new TestChain({ [wallet.address]: balance });
  const payments = chain.paymentsOf(wallet);
  const plan = (amount, more) =>
    payments.plan({ kind: 'pay', from: wallet.address, to: STRANGER, amount, ...more });
  const pay = async (amount, more) => (await payments.send(await plan(amount, more))).at(-1);
  const statusOf = async ({ id }) => (await payments.refresh()).find((tx) => tx.id === id).status;
  if (isSpawned) {
    await payments.sendFiles([
      (await wallet.session.signFiles([(await plan(1n)).steps[0].text], NETWORK)).text,
    ]);
    chain.mine();
  }
  /** The same phrase on another device. */
  const elsewhere = async (amount, more) => {
    const other = chain.paymentsOf(await restoredWallet(PHRASE));
    return (
      await other.send(await other.plan({ kind: 'pay', from: wallet.address, to: STRANGER, amount, ...more }))
    )[0];
  };
  return { wallet, chain, payments, plan, pay, statusOf, elsewhere };
}

describe('a first payment', () => {
  it('spawns the account, waits for that, and costs just what was shown', async () => {
    const { wallet, chain, payments, plan, pay } = await setUp({ isSpawned: false });
    const shown = await plan(SMH, { note: 'rent' });
    expect(shown).toMatchObject({
      amount: SMH,
      fee: 100_432n + 36_090n,
      asOf: { layer: 8, trust: 're-executed' },
    });
    expect(codes(await payments.send(structuredClone(shown)))).toEqual(['in-pool', 'awaiting-spawn']);
    expect(await pay(5n)).toMatchObject({ nonce: 2n, status: { code: 'awaiting-spawn' } });
    chain.mine();

    // After a restart, and locked.
    wallet.session.lock();
    const restarted = chain.paymentsOf(wallet);
    expect(codes(await restarted.refresh())).toEqual(['in-pool', 'in-pool', 'executed']);
    chain.mine();
    expect((await restarted.refresh())[1]).toMatchObject({
      note: 'rent',
      status: { state: 'executed', layer: 10 },
    });
    expect(chain.balanceOf(wallet.address)).toBe(9n * SMH - shown.fee - 5n - 36_090n);
    expect(await chain.paymentsOf(wallet, { ...NETWORK, fingerprint: 'f2' }).outbox()).toEqual([]);
  });

  it('is refused with the sums when the account cannot pay for its spawn', async () => {
    const { plan } = await setUp({ balance: 0n, isSpawned: false });
    await expect(plan(1n)).rejects.toThrow(
      refusal('send.funds', 'needs 0.000136523 SMH with fees, and the account has 0 SMH'),
    );
    await expect(plan('max')).rejects.toThrow(refusal('send.funds'));
    await expect(plan(0n)).rejects.toThrow(refusal('send.amount'));
    await expect(plan(1n, { gasPrice: 0n })).rejects.toThrow(refusal('send.gas-price'));
    await expect(plan(1n, { gasPrice: 2n ** 63n })).rejects.toThrow(refusal('send.gas-price'));
  });
});

describe('max', () => {
  it('empties the account, spawn and pending payments included', async () => {
    const { wallet, chain, payments, pay } = await setUp({ isSpawned: false });
    await pay(SMH);
    await pay('max', { gasPrice: 3n });
    expect(await payments.balance(wallet.address)).toMatchObject({ balance: 10n * SMH, available: 0n });
    chain.mine();
    await payments.refresh();
    expect(chain.mine().results.map(({ ok }) => ok)).toEqual([true, true]);
    expect(chain.balanceOf(wallet.address)).toBe(0n);
  });

  it('is the most that fits, also where a larger amount takes another word', () => {
    const from = { template: 'wallet', publicKey: '11'.repeat(32) };
    const nearWord = fc.bigInt(-300n, 300n).map((offset) => 2n ** 30n + 36_090n + offset);
    fc.assert(
      fc.property(fc.oneof(nearWord, fc.bigInt(40_000n, 2n ** 63n)), (balance) => {
        const position = positionOf({ balance, nonce: 1n }, [], []);
        const [draft] = new Planner(from, position, 1n).transfer(parseAddress(STRANGER, HRP), 'max').finish();
        const more = { ...draft, call: { ...draft.call, amount: draft.call.amount + 1n } };
        return spendingOf(previewTx(draft)) <= balance && spendingOf(previewTx(more)) > balance;
      }),
      { numRuns: 40 },
    );
  });
});

describe('nonces', () => {
  it('counts pending payments, its own and those of another device', async () => {
    const { pay, elsewhere } = await setUp();
    expect([(await pay(1n)).nonce, (await elsewhere(2n)).nonce, (await pay(3n)).nonce]).toEqual([1n, 2n, 3n]);
    await expect(pay(10n * SMH - 200_000n)).rejects.toThrow(refusal('send.funds', 'after its pending'));
  });

  it('pays once for a double click', async () => {
    const { chain, payments, plan } = await setUp();
    const shown = await plan(SMH);
    const [first, second] = await Promise.allSettled([payments.send(shown), payments.send(shown)]);
    expect([first.status, second.reason.code, chain.pool.size]).toEqual(['fulfilled', 'send.stale', 1]);
  });

  it('calls a payment superseded when a later nonce ran first', async () => {
    const { chain, pay, statusOf } = await setUp();
    const [first, second] = [await pay(1n), await pay(2n)];
    chain.mine([second.id]);
    expect(await statusOf(first)).toMatchObject({
      state: 'superseded',
      reason: expect.stringContaining('nonce 1'),
    });
  });

  it('holds later payments back while an earlier one is refused', async () => {
    const { chain, payments, pay } = await setUp();
    chain.refusesAll = true;
    expect((await pay(1n)).status).toMatchObject({
      state: 'pending',
      reason: expect.stringContaining('busy'),
    });
    expect((await pay(2n)).status.code).toBe('queued');
    chain.refusesAll = false;
    await payments.refresh();
    expect(chain.mine().results).toHaveLength(2);
  });
});

describe('what becomes of a payment', () => {
  it('is sent again when the node loses it, and "already known" means pending', async () => {
    const { chain, payments, pay, statusOf } = await setUp();
    const sent = await pay(1n);
    expect((await payments.resend(sent.id))[0].status.code).toBe('in-pool');
    chain.losePool();
    await payments.refresh();
    expect(chain.pool.standing(sent.id)).toBe('ready');
    chain.standing = async () => ({ state: 'absent' });
    expect((await statusOf(sent)).code).toBe('in-pool');
  });

  it('fails with the reason when the funds have gone', async () => {
    const { chain, pay, statusOf, elsewhere } = await setUp();
    await pay(1n);
    const large = await pay(9n * SMH);
    chain.losePool();
    chain.mine([(await elsewhere(5n * SMH)).id, large.id]);
    expect(await statusOf(large)).toMatchObject({
      state: 'failed',
      reason: expect.stringContaining('did not cover the amount'),
    });
  });

  it('is pending again after a revert, and final once confirmed', async () => {
    const { chain, pay, statusOf } = await setUp();
    const sent = await pay(1n);
    chain.mine();
    expect(await statusOf(sent)).toMatchObject({ state: 'executed', isFinal: false });
    chain.vm.revert(9);
    expect((await statusOf(sent)).state).toBe('pending');
    chain.confirmedLayer = chain.mine().layer;
    expect(await statusOf(sent)).toMatchObject({ state: 'executed', isFinal: true });
  });

  it('is never guessed, nor is a balance, when the network cannot tell', async () => {
    const { wallet, chain, payments, pay, statusOf } = await setUp();
    const sent = await pay(1n);
    chain.mine();
    chain.standing = () => Promise.reject(new MeshlightError('net.unknown', 'no index'));
    expect((await statusOf(sent)).state).toBe('pending');
    chain.isOffline = true;
    await expect(payments.balance(wallet.address)).rejects.toThrow(refusal('net.offline'));
  });

  it('is stored before it is sent', async () => {
    const { wallet, chain, pay } = await setUp();
    wallet.store.write = () => Promise.reject(new MeshlightError('storage.full', 'full'));
    await expect(pay(1n)).rejects.toThrow(refusal('storage.full'));
    expect(chain.pool.size).toBe(0);
  });
});

describe('replacing', () => {
  it('outbids at the same nonce, and only one of the two runs', async () => {
    const { chain, payments, pay, statusOf } = await setUp();
    const old = await pay(SMH);
    await expect(payments.plan({ kind: 'replace', id: old.id, gasPrice: 1n })).rejects.toThrow(
      refusal('send.outbid'),
    );
    const [rival] = await payments.send(await payments.plan({ kind: 'replace', id: old.id }));
    expect([rival.nonce, rival.gasPrice, (await statusOf(old)).code]).toEqual([old.nonce, 2n, 'outbid']);
    expect((await payments.plan({ kind: 'replace', id: old.id })).steps[0].gasPrice).toBe(3n);
    chain.mine();
    expect([(await statusOf(old)).state, (await statusOf(rival)).state]).toEqual(['superseded', 'executed']);
    expect(chain.balanceOf(STRANGER)).toBe(SMH);
    await expect(payments.plan({ kind: 'cancel', id: old.id })).rejects.toThrow(refusal('send.settled'));
  });

  it('cancels a payment of everything, or takes the higher fee out of it', async () => {
    const { chain, payments, pay } = await setUp();
    const { id, call, fee } = await pay('max');
    await expect(payments.plan({ kind: 'replace', id })).rejects.toThrow(refusal('send.funds'));
    expect((await payments.plan({ kind: 'replace', id, amount: 'max' })).amount).toBe(call.amount - fee);
    await payments.send(await payments.plan({ kind: 'cancel', id }));
    expect([chain.mine().results.length, chain.balanceOf(STRANGER)]).toEqual([1, 0n]);
  });

  it("shows the fee that the node's own parse gives", async () => {
    const { wallet, chain, plan } = await setUp();
    const [step] = (await plan(2n ** 33n, { gasPrice: 70n })).steps;
    const { text } = await wallet.session.signFiles([step.text], NETWORK);
    expect(feeOf(chain.vm.parse(fromHex(text.slice(2))))).toBe(step.fee);
  });
});
