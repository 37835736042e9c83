import { describe, expect, it } from 'vitest';
import { HistoryIndex } from '../../../src/node/accounts/history.ts';
import { Sandbox } from '../../../src/node/index.ts';
import { parseAddress } from '../../../src/protocol/codec/address.ts';
import { principalOf, signTx, unsignedTx } from '../../../src/protocol/vm/index.ts';
import { balanceSeries, Payments } from '../../../src/wallet/index.ts';
import { quickHost } from '../../support/hosts.ts';
import { HRP, refusal, restoredWallet, SMH, STRANGER } from '../../wallet/support.ts';
import { smeshingWorld } from '../network/world.ts';

describe('the history index', () => {
  const from = { template: 'vesting', required: 1, publicKeys: ['11'.repeat(32)] };
  const owner = principalOf(from);
  const [vault, payee] = ['aa', 'bb'].map((byte) => `00000000${byte.repeat(20)}`);
  const calls = {
    pay: { method: 'spend', destination: payee, amount: 5n },
    drain: { method: 'drain', vault, destination: payee, amount: 7n },
  };
  const result = (id, error = '') => ({ id, ok: error === '', fee: 2n, error });
  const layer = (number, results, rewards = []) => ({ outcome: { layer: number, results, rewards } });
  const reward = (smesher, paid) => ({ smesher, coinbase: payee, paid });

  function indexOver(layers) {
    const transactions = (ids) =>
      ids.map((id) => ({ id, raw: unsignedTx({ from, nonce: 0n, gasPrice: 1n, call: calls[id] }) }));
    const index = new HistoryIndex({ layers, transactions });
    const brief = (address) => index.of(address).map(({ kind, amount, fee }) => [kind, amount, fee]);
    return { index, brief };
  }

  it('lists two rewards of one layer apart', () => {
    const { brief } = indexOver([layer(8, [], [reward('a', 3n), reward('b', 4n)])]);
    expect(brief(payee)).toEqual([
      ['reward', 3n, 0n],
      ['reward', 4n, 0n],
    ]);
  });

  it('takes a drain from the vault, and its fee from the owner', () => {
    const { brief } = indexOver([layer(8, [result('drain')])]);
    expect([owner, vault, payee].map(brief)).toEqual([
      [['drain', 0n, 2n]],
      [['drain', -7n, 0n]],
      [['received', 7n, 0n]],
    ]);
  });

  it('shows a failed payment to its payer alone', () => {
    const { index } = indexOver([layer(8, [result('pay', 'no balance')])]);
    expect(index.of(owner)).toMatchObject([{ kind: 'sent', amount: 0n, fee: 2n, error: 'no balance' }]);
    expect(index.of(payee)).toEqual([]);
  });

  it('follows a revert, also one that ends at the same height', () => {
    const layers = [layer(8, [], [reward('a', 3n)]), layer(9, [result('pay')]), layer(10, [result('drain')])];
    const { index, brief } = indexOver(layers);
    expect(brief(payee)).toHaveLength(3);
    layers.splice(1, 2, layer(9, []), layer(10, [result('pay')]));
    expect(index.of(payee).map((row) => row.layer)).toEqual([8, 10]);
    expect([index.resultOf('pay').layer, index.resultOf('drain'), brief(vault)]).toEqual([10, undefined, []]);
    layers.length = 0;
    expect([brief(payee), index.resultOf('pay')]).toEqual([[], undefined]);
  });
});

describe('a wallet in the sandbox', () => {
  it('gets a gift, spawns, pays, and has a history that adds up after a restart', async () => {
    const host = quickHost('wallet');
    const sandbox = await Sandbox.open(host);
    const { accounts: source } = sandbox;
    const { session: wallet, address, store, clock } = await restoredWallet();
    const network = { ...(await source.identity()), fingerprint: source.fingerprint };
    const payments = new Payments({ wallet, network, source, store, clock });
    const during = async (untilLayer, job) =>
      (await Promise.all([sandbox.run({ untilLayer, fast: true }), job()]))[1];

    expect(await payments.balance(address)).toMatchObject({ balance: 0n, layer: 0, trust: 're-executed' });
    await during(9, () => source.askGift(address));
    expect(await payments.balance(address)).toMatchObject({ balance: 100n * SMH, layer: 9 });

    const plan = await payments.plan({ kind: 'pay', from: address, to: STRANGER, amount: SMH });
    const whilePaused = await payments.send(plan);
    expect(whilePaused.map(({ status }) => status.code)).toEqual(['refused', 'awaiting-spawn']);
    for (const untilLayer of [11, 13, 15]) await during(untilLayer, () => payments.refresh());
    const sent = await payments.refresh();
    expect(sent.map(({ status }) => status.state)).toEqual(['executed', 'executed']);
    expect(await source.pending(parseAddress(address, HRP))).toEqual([]);

    const history = await source.history(address, 0, Infinity);
    expect(history.rows).toMatchObject([
      { kind: 'sent', id: sent[0].id, counterparty: STRANGER, amount: -SMH, fee: sent[0].fee },
      { kind: 'spawn', fee: sent[1].fee },
      { kind: 'received', amount: 100n * SMH },
    ]);
    expect(history.balance).toBe(99n * SMH - plan.fee);
    expect(balanceSeries(history.rows, history.balance)[0].balance).toBe(100n * SMH);
    expect(await source.history(address, 1, 1)).toMatchObject({ rows: [history.rows[1]], rowCount: 3 });
    expect((await source.history(address, 5, 1)).rows).toEqual([]);

    await sandbox.stop();
    sandbox.check();
    await expect(source.submit(Uint8Array.of(0))).rejects.toEqual(refusal('sandbox.paused'));
    expect(await (await Sandbox.open(host)).accounts.history(address, 0, Infinity)).toEqual(history);
  });
});

describe("a network node's accounts", () => {
  it('are unknown until it has synced, and then follow a transaction and the rewards', async () => {
    const world = await smeshingWorld('accounts', [2]);
    await world.runThrough(9);
    const { accounts } = (await world.add('wallet')).node;
    const from = { template: 'wallet', publicKey: world.funded.id };
    const address = principalOf(from);
    const { id, raw } = signTx({ from, nonce: 0n, gasPrice: 1n, call: { method: 'spawn', spec: from } }, [
      world.funded,
    ]);
    const { coinbase } = world.members[0].node.status().smesher;
    for (const ask of [
      () => accounts.account(address),
      () => accounts.standing(id),
      () => accounts.history(coinbase, 0, 1),
    ])
      await expect(ask()).rejects.toEqual(refusal('node.not-synced'));

    await world.runThrough(10);
    expect(await accounts.standing(id)).toEqual({ state: 'absent' });
    await accounts.submit(raw);
    await accounts.submit(raw);
    expect(await accounts.pending(address)).toMatchObject([{ id }]);
    await world.runThrough(13);
    expect(await accounts.standing(id)).toMatchObject({ state: 'applied', result: { ok: true } });
    expect(await accounts.account(address)).toMatchObject({ nonce: 1n, layer: 13 });
    const { rows, balance } = await accounts.history(coinbase, 0, Infinity);
    expect(rows.length).toBeGreaterThan(1);
    expect(rows.reduce((sum, { amount }) => sum + amount, 0n)).toBe(balance);
  });
});
