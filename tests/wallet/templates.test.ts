import { describe, expect, it } from 'vitest';
import { peekTxFile } from '../../src/wallet/index.ts';
import { hasVectors, vector } from '../support/data.ts';
import { HRP, NETWORK, OTHER_PHRASE, refusal, restoredWallet, SMH, STRANGER, TestChain } from './support.ts';

async function twoOfThree() {
  const [alice, bob] = [await restoredWallet(), await restoredWallet(OTHER_PHRASE)];
  const spec = {
    template: 'multisig',
    required: 2,
    publicKeys: [bob.publicKey, '11'.repeat(32), alice.publicKey],
  };
  const from = await alice.session.addAccount('Joint', HRP, spec);
  const chain = new TestChain({ [from]: SMH });
  const payments = chain.paymentsOf(alice);
  const plan = await payments.plan({ kind: 'pay', from, to: STRANGER, amount: 77n });
  return { alice: alice.session, bob: bob.session, spec, chain, payments, plan };
}

describe('multisig by file', () => {
  it('collects signatures in turn or side by side, and runs', async () => {
    const { alice, bob, spec, chain, payments, plan } = await twoOfThree();
    const [spawn, spend] = plan.steps.map(({ text }) => text);
    await expect(payments.send(plan)).rejects.toThrow(refusal('send.signatures', '1 more'));
    expect(await payments.outbox()).toEqual([]);

    const half = await alice.signFiles([spawn], NETWORK);
    expect(half).toMatchObject({
      id: null,
      signedBy: [spec.publicKeys[2]],
      fileName: expect.stringMatching(/^tx-signed-/),
    });
    expect(half.text).toMatch(new RegExp(`^${spawn}08[0-9a-f]{128}$`));
    await payments.sendFiles([(await bob.signFiles([half.text], NETWORK)).text]);

    await expect(bob.signFiles([spend], NETWORK)).rejects.toThrow(refusal('txfile.account'));
    await bob.addAccount('Joint', HRP, spec);
    const parts = [await alice.signFiles([spend], NETWORK), await bob.signFiles([spend], NETWORK)];
    const [sent] = await payments.sendFiles(parts.map(({ text }) => text));
    expect(sent.status.code).toBe('awaiting-spawn');
    chain.mine();
    await payments.refresh();
    chain.mine();
    expect([chain.balanceOf(STRANGER), chain.balanceOf(sent.from)]).toEqual([77n, SMH - 77n - plan.fee]);
  });

  it('reads a file as editors save it, and names what is wrong with one', async () => {
    const { alice, plan } = await twoOfThree();
    const [spawn, spend] = plan.steps.map(({ text }) => text);
    const signed = await alice.signFiles([spend], NETWORK);
    const { text } = signed;
    const saved = Buffer.from(`\ufeff${text.toUpperCase().replace(/.{60}/g, '$&\r\n')}\r\n`, 'utf16le');
    expect(await alice.inspectFiles([saved], NETWORK)).toEqual(signed);
    const refused = (files, network = NETWORK) => expect(alice.inspectFiles(files, network)).rejects;
    await refused([text], { ...NETWORK, genesisId: '08'.repeat(20) }).toThrow(
      refusal('txfile.signature', 'another network'),
    );
    await refused([text.replace('eeee', 'eeef')]).toThrow(refusal('txfile.signature'));
    await refused([text, spawn]).toThrow(refusal('txfile.differs', 'file 2'));
    await refused([text.slice(0, -2)]).toThrow(refusal('txfile.cut'));
    await refused([`${spend}0c${'00'.repeat(64)}`]).toThrow(refusal('txfile.signer'));
    await refused(['{}']).toThrow(refusal('txfile.syntax'));
    await expect(alice.signFiles([text], NETWORK)).rejects.toThrow(refusal('wallet.no-key'));
  });

  it.skipIf(!hasVectors)('shows mainnet spends as the explorer did', () => {
    const spends = vector('real/mainnet-txs.json').filter(({ method }) => method === 16);
    expect(spends.map(({ raw }) => peekTxFile(raw, 'sm'))).toMatchObject(
      spends.map(({ principal, amount }) => ({ from: principal, call: { amount: BigInt(amount) } })),
    );
    expect(spends.length).toBeGreaterThan(0);
  });
});

describe('a vault', () => {
  async function vaultHolding(balance) {
    const wallet = await restoredWallet();
    const owner = await wallet.session.addAccount('Owner', HRP, {
      template: 'vesting',
      required: 1,
      publicKeys: [wallet.publicKey],
    });
    const from = await wallet.session.addAccount('Vault', HRP, {
      template: 'vault',
      owner,
      total: 1000n,
      initialUnlock: 250n,
      startLayer: 10,
      endLayer: 40,
    });
    const chain = new TestChain({ [owner]: SMH, [from]: balance });
    const payments = chain.paymentsOf(wallet);
    return {
      chain,
      payments,
      from,
      plan: (amount) => payments.plan({ kind: 'pay', from, to: STRANGER, amount }),
    };
  }

  it('is spawned with its owner and drained of what has vested', async () => {
    const { chain, payments, from, plan } = await vaultHolding(1000n);
    await expect(plan('max')).rejects.toThrow(refusal('send.vault', 'can give 0 SMH'));
    chain.mine([], 20);
    const { vault } = await payments.balance(from);
    expect(vault).toMatchObject({ vested: 333n, locked: 667n, drainable: 333n });
    expect([vault.curve[0], vault.curve.at(-1)]).toEqual([
      { layer: 10, vested: 0n },
      { layer: 40, vested: 1000n },
    ]);
    const sent = await payments.send(await plan(300n));
    expect(sent.map(({ call }) => call.method)).toEqual(['spawn', 'spawn', 'drain']);
    await expect(plan(34n)).rejects.toThrow(refusal('send.vault'));
    expect(await payments.send(await plan('max'))).toMatchObject([{ call: { amount: 33n } }]);
    chain.mine();
    await payments.refresh();
    chain.mine();
    expect(chain.balanceOf(STRANGER)).toBe(333n);
  });

  it('says when it was never paid in full', async () => {
    const { chain, plan } = await vaultHolding(600n);
    chain.mine([], 20);
    await expect(plan(1n)).rejects.toThrow(refusal('send.vault', '0.000000067 SMH less'));
  });
});
