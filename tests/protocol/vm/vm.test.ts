import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { concatBytes, MAX_U64 } from '../../../src/protocol/codec/bytes.ts';
import { hashId32 } from '../../../src/protocol/crypto/hash.ts';
import { InvalidError } from '../../../src/protocol/errors.ts';
import {
  layerSubsidy,
  orderRewards,
  previewTx,
  principalOf,
  signTx,
  verifyAccountProof,
} from '../../../src/protocol/vm/index.ts';
import { encodeBody } from '../../../src/protocol/vm/transaction.ts';
import { codeThrownBy } from '../state/support.ts';
import {
  applyNext,
  createVm,
  FIRST,
  RICH,
  shared,
  signers,
  spawnedVm,
  STRANGER,
  wallets,
  withId,
} from './support.ts';

const [alice, bob, carol] = wallets;
const multisig = shared('multisig');
const vesting = shared('vesting');
const vaultSpec = {
  template: 'vault',
  owner: vesting.address,
  total: 1000n,
  initialUnlock: 900n,
  startLayer: 20,
  endLayer: 23,
};
const vault = principalOf(vaultSpec);
const SPEND_GAS = 36_090n;

const share = (coinbase, num, denom = 1n) => ({ smesher: signers[0].id, coinbase, weight: { num, denom } });
const spendCall = { method: 'spend', destination: STRANGER, amount: 1n };
const drainCall = (amount, rest) => ({ method: 'drain', vault, destination: STRANGER, amount, ...rest });

/** Well signed by Alice's key, whatever it says. */
function signedByAlice(body, edit = (bytes) => bytes) {
  const unsigned = edit(
    encodeBody({ principal: alice.address, nonce: 1n, gasPrice: 1n, call: spendCall, ...body }),
  );
  return withId(concatBytes(unsigned, signers[0].sign('transaction', unsigned)));
}

const spawning = (spec) => signedByAlice({ call: { method: 'spawn', spec } });

describe('an ineffective transaction', () => {
  const PARTS_AT = -2 * 65;
  const withParts = (edit) => {
    const { raw } = multisig.spend(1, 1);
    return withId(concatBytes(raw.slice(0, PARTS_AT), ...edit(raw.slice(PARTS_AT, -65), raw.slice(-65))));
  };

  it.each([
    [
      'tx.size',
      'too long',
      () => signedByAlice({}, (bytes) => concatBytes(bytes, new Uint8Array(1024 - 63 - bytes.length))),
    ],
    ['encoding', 'cut short', () => withId(alice.spend(1, 1).raw.slice(0, 40))],
    ['tx.version', 'of version 1', () => signedByAlice({}, (bytes) => bytes.with(0, 4))],
    ['tx.method', 'of method 18', () => signedByAlice({}, (bytes) => bytes.with(25, 18 << 2))],
    [
      'tx.template',
      'of template 5',
      () => signedByAlice({ call: { method: 'spawn', spec: bob.spec } }, (bytes) => bytes.with(49, 5)),
    ],
    ['tx.not-spawned', 'from an unspawned account', () => bob.spend(0, 1)],
    ['tx.not-spawned', 'that spawns for another too soon', () => bob.spawn(0, carol.spec)],
    ['tx.multisig-required', 'requiring no signature', () => spawning({ ...multisig.spec, required: 0 })],
    ['tx.multisig-required', 'requiring more than all', () => spawning({ ...multisig.spec, required: 4 })],
    ['tx.vault-unlock', 'unlocking over the total', () => spawning({ ...vaultSpec, initialUnlock: 1001n })],
    ['tx.vault-period', 'ending before the start', () => spawning({ ...vaultSpec, endLayer: 19 })],
    [
      'tx.vault-principal',
      'sent by a vault',
      () => signedByAlice({ principal: vault, call: { method: 'spawn', spec: vaultSpec } }),
    ],
    ['tx.drain-principal', 'draining from a wallet', () => signedByAlice({ call: drainCall(1n) })],
    ['tx.gas-price', 'at no price', () => alice.spend(1, 1, { gasPrice: 0 })],
    ['tx.nonce', 'with a used nonce', () => alice.spend(0, 1)],
    ['tx.signature', 'altered after signing', () => withId(alice.spend(1, 1).raw.with(26, 8))],
    [
      'tx.signature',
      'with a byte appended',
      () => withId(concatBytes(alice.spend(1, 1).raw, Uint8Array.of(0))),
    ],
    ['tx.signature', 'one signature short', () => withParts((first) => [first])],
    ['tx.signature', 'with signers out of order', () => withParts((first, second) => [second, first])],
    ['tx.signature', 'with one signer twice', () => withParts((first) => [first, first])],
    [
      'tx.signature',
      'naming a key it lacks',
      () => withParts((first, second) => [first, second.with(0, 3 << 2)]),
    ],
    [
      'tx.signature',
      'with a padded key index',
      () => withParts((first, second) => [first.with(0, 1), second]),
    ],
  ])('%s: %s', (reason, _name, forge) => {
    const vm = spawnedVm([alice, multisig]);
    const tx = forge();
    const outcome = applyNext(vm, [tx]);
    expect(outcome).toMatchObject({
      results: [],
      ineffective: [{ id: tx.id, reason }],
      stateHash: hashId32(),
    });
    expect(vm.accountRoot()).toBe(vm.accountRoot(FIRST));
  });

  it('is one whose balance is below its intrinsic gas, whatever the price', () => {
    const intrinsic = 23_000n + 128n * 15n;
    const tx = alice.spend(1, 1, { gasPrice: 9 });
    expect(applyNext(spawnedVm([alice], intrinsic - 1n), [tx]).ineffective[0].reason).toBe(
      'tx.intrinsic-gas',
    );
    expect(applyNext(spawnedVm([alice], intrinsic), [tx]).results).toEqual([
      { id: tx.id, ok: false, gas: SPEND_GAS, fee: intrinsic, error: 'out of gas' },
    ]);
  });

  it('is one that the block has no gas for, though a smaller one may follow, and it may run later', () => {
    const vm = spawnedVm([alice], RICH, { blockGasLimit: 3n * SPEND_GAS });
    const spawn = alice.spawn(9, bob.spec);
    const outcome = applyNext(vm, [alice.spend(1, 1), spawn, alice.spend(2, 1), alice.spend(3, 1)]);
    expect([outcome.results.length, outcome.ineffective]).toEqual([
      3,
      [{ id: spawn.id, reason: 'tx.block-gas' }],
    ]);
    expect(applyNext(vm, [spawn]).results[0].ok).toBe(true);
  });

  it('blames the sender only for what can never run', () => {
    const vm = createVm([]);
    expect(() => vm.parse(new Uint8Array(3))).toThrow(InvalidError);
    expect(() => vm.parse(bob.spend(0, 1).raw)).toThrow(
      expect.objectContaining({ name: 'MeshlightError', code: 'tx.not-spawned' }),
    );
  });
});

describe('execution', () => {
  it('accepts a trailing byte that the signature accounts for', () => {
    const body = encodeBody({ principal: alice.address, nonce: 1n, gasPrice: 1n, call: spendCall });
    // The signed bytes then end with the first byte of the signature itself.
    for (let nonce = 1; ; nonce++) {
      for (let guess = 0; guess < 256; guess++) {
        const unsigned = body.with(26, nonce << 2);
        const signature = signers[0].sign('transaction', concatBytes(unsigned, Uint8Array.of(guess)));
        if (signature[0] !== guess) continue;
        const tx = withId(concatBytes(unsigned, signature, Uint8Array.of(0xff)));
        return expect(applyNext(spawnedVm([alice]), [tx]).results[0].ok).toBe(true);
      }
    }
  });

  it('charges a failed transaction, skips nonces, and lists an account that was sent nothing', () => {
    const vm = spawnedVm([alice], 3n * SPEND_GAS + 5n);
    const txs = [
      alice.spend(5, 0),
      alice.spend(6, 6n, { to: alice.address }),
      alice.spend(7, 6n, { to: bob.address }),
    ];
    const { results, changed } = applyNext(vm, txs);
    expect(results.map(({ error }) => error)).toEqual(['', '', 'no balance']);
    expect(changed).toEqual([alice.address, STRANGER]);
    expect(vm.accounts().map(({ address, balance, nonce }) => [address, balance, nonce])).toEqual([
      [STRANGER, 0n, 0n],
      [alice.address, 5n, 8n],
    ]);
  });

  it('wraps fees and balances at 64 bits', () => {
    const vm = createVm([
      [alice, RICH],
      [bob, MAX_U64],
    ]);
    const { results } = vm.apply(
      FIRST,
      [alice.spawn(), alice.spend(1, 3, { to: bob.address, gasPrice: 2n ** 63n })],
      [],
    );
    expect([results[1].ok, results[1].fee, vm.account(bob.address).balance]).toEqual([true, 0n, 2n]);
  });

  it('wraps the highest nonce, after which only the executor stops a replay', () => {
    const vm = spawnedVm([alice]);
    const last = alice.spend(MAX_U64, 1);
    applyNext(vm, [last]);
    expect([vm.account(alice.address).nonce, vm.layerOf(last.id)]).toEqual([0n, FIRST + 1]);
    expect([vm.dryRun(FIRST + 2, [last]), applyNext(vm, [last]).results]).toEqual([[], []]);
    expect(vm.apply(FIRST + 3, [last], []).results).toHaveLength(1);
  });

  it('lets only the owner drain a vault, and only what has vested', () => {
    const vm = spawnedVm([alice, vesting]);
    let nonce = 1;
    const drain = (layer, ...args) => vm.apply(layer, [vesting.send(nonce++, drainCall(...args))], []);
    const errorOf = (...args) => drain(...args).results[0].error;
    expect(errorOf(9, 0n)).toBe('account is not spawned');
    expect(errorOf(10, 0n, { vault: alice.address })).toMatch(
      /^relay template mismatch: stest1\w+cxk0lu != stest1\w+f0ae28$/,
    );
    const foreign = { ...vaultSpec, owner: alice.address };
    vm.apply(
      11,
      [alice.spawn(1, vaultSpec), alice.spawn(2, foreign), alice.spend(3, 999, { to: vault })],
      [],
    );
    expect(errorOf(12, 0n, { vault: principalOf(foreign) })).toBe('vault: not an owner');
    expect(errorOf(13, 0n)).toBe('vault: account is misconfigured');
    expect(
      vm.apply(14, [alice.spawn(4, vaultSpec), alice.spend(5, 1, { to: vault })], []).results[0].error,
    ).toBe('account already spawned');
    expect(errorOf(20, 1n)).toBe('vault: amount not available');
    expect(drain(21, 333n).changed).toEqual([vesting.address, STRANGER, vault]);
    expect(errorOf(22, 334n)).toBe('vault: amount not available');
    expect(errorOf(23, 667n, { destination: vault })).toBe('');
    expect(errorOf(24, 667n)).toBe('');
    expect([vault, STRANGER].map((address) => vm.account(address).balance)).toEqual([0n, 1000n]);
  });

  it('verifies a signature once, from the mempool through the dry run to the block', () => {
    let checks = 0;
    const vm = spawnedVm([alice], RICH, { onVerify: () => checks++ });
    const tx = alice.spend(1, 1);
    checks = 0;
    vm.verifySignature(tx);
    vm.dryRun(FIRST + 1, [tx]);
    expect([applyNext(vm, [tx]).results.length, checks]).toEqual([1, 1]);
  });
});

describe('rewards', () => {
  it('share subsidy and fees by exact weight, add up for one coinbase, and burn the remainder', () => {
    const vm = spawnedVm([alice]);
    const shares = [share(STRANGER, 1n, 3n), share(bob.address, 1n, 7n), share(STRANGER, 2n, 6n)];
    const { rewards } = vm.apply(FIRST + 1, [alice.spend(1, 0)], shares);
    const subsidy = layerSubsidy(2);
    expect(rewards.map((reward) => [reward.paid, reward.subsidy])).toEqual(
      [7n, 3n, 7n].map((part) => [((subsidy + SPEND_GAS) * part) / 17n, (subsidy * part) / 17n]),
    );
    expect(vm.account(STRANGER).balance).toBe(2n * rewards[0].paid);
  });

  it('give one state however equal coinbases are ordered', () => {
    const shares = Array.from({ length: 15 }, (_, i) => share(wallets[i % 3].address, BigInt(i + 1), 7n));
    const stateHashOf = (list) => createVm([]).apply(FIRST, [], list).stateHash;
    const expected = stateHashOf(orderRewards(shares));
    expect(stateHashOf(orderRewards(shares).reverse())).not.toBe(expected);
    fc.assert(
      fc.property(
        fc.shuffledSubarray(shares, { minLength: 15 }),
        (list) => createVm([]).applyBlock(FIRST, [], list).stateHash === expected,
      ),
      { numRuns: 20 },
    );
  });

  it.each([
    ['reward.weight', share(STRANGER, 1n, 0n)],
    ['reward.total-weight', share(STRANGER, 0n)],
  ])('%s: a refused layer leaves nothing behind', (code, bad) => {
    const vm = spawnedVm([alice]);
    expect(codeThrownBy(() => applyNext(vm, [alice.spend(1, 1)], [bad]))).toBe(code);
    expect([vm.appliedLayer, vm.account(alice.address).nonce]).toEqual([FIRST, 1n]);
  });
});

describe('history', () => {
  const actors = [alice, bob, multisig];
  const stock = actors.flatMap((one, i) => [
    one.spawn(),
    ...[1, 2, 3].map((nonce) => one.spend(nonce, 70_000 * nonce, { to: actors[(i + 1) % 3].address })),
  ]);
  const anyLayer = fc.record({
    txs: fc.shuffledSubarray(stock),
    rewards: fc.subarray([share(carol.address, 1n), share(bob.address, 2n)]),
  });
  const anyLayers = fc.array(anyLayer, { maxLength: 3 });
  const fresh = () =>
    createVm([
      [alice, 400_000n],
      [multisig, RICH],
    ]);
  const run = (vm, from, layers) =>
    layers.map(({ txs, rewards }, i) => vm.applyBlock(from + i, txs, rewards));

  it('after a revert, or a dry run, goes on as if the other branch had never been', () => {
    fc.assert(
      fc.property(anyLayers, anyLayers, anyLayers, (trunk, abandoned, branch) => {
        const [straight, forked] = [fresh(), fresh()];
        const fork = FIRST + trunk.length;
        run(straight, FIRST, trunk);
        run(forked, FIRST, trunk);
        const ran = run(forked, fork, abandoned).flatMap(({ results }) => results.map(({ id }) => id));
        expect(forked.revert(fork - 1).map(({ id }) => id)).toEqual(ran);
        for (const [i, { txs, rewards }] of branch.entries()) {
          const predicted = forked.dryRun(fork + i, txs);
          const outcome = forked.applyBlock(fork + i, txs, rewards);
          expect(outcome).toEqual(straight.applyBlock(fork + i, txs, rewards));
          expect(predicted).toEqual(outcome.results.map(({ id }) => id));
          forked.prune(fork + i);
        }
        expect([forked.accountRoot(), forked.accounts()]).toEqual([
          straight.accountRoot(),
          straight.accounts(),
        ]);
      }),
      { numRuns: 20 },
    );
  });

  it('proves accounts and absence as of any layer kept', () => {
    const vm = spawnedVm([alice]);
    applyNext(vm, [alice.spend(1, 5)]);
    const proven = (address, layer) =>
      verifyAccountProof(vm.accountRoot(layer), address, vm.prove(address, layer));
    expect([proven(STRANGER, FIRST), proven(STRANGER).balance]).toEqual([null, 5n]);
    expect([proven(alice.address, 0).template, proven(alice.address, FIRST).balance]).toEqual([null, RICH]);
    expect(proven(alice.address)).toEqual(vm.account(alice.address));

    const proof = vm.prove(alice.address);
    const verdict = (root, forged) => codeThrownBy(() => verifyAccountProof(root, alice.address, forged));
    expect(verdict(vm.accountRoot(), { ...proof, code: proof.code.with(-1, proof.code.at(-1) ^ 1) })).toBe(
      'proof.code',
    );
    expect(verdict(vm.accountRoot(FIRST), proof)).toBe('proof.foreign');
  });

  it('refuses pruned states, and layers out of order', () => {
    const vm = spawnedVm([alice]);
    applyNext(vm, [alice.spend(1, 5)]);
    vm.prune(FIRST);
    expect(codeThrownBy(() => vm.revert(FIRST - 1))).toBe('state.pruned');
    expect(codeThrownBy(() => vm.account(alice.address, FIRST - 1))).toBe('state.pruned');
    expect(() => vm.apply(FIRST + 1, [], [])).toThrow('applied after');
    expect(() => createVm([]).apply(FIRST - 2, [], [])).toThrow('within genesis');
    expect(vm.revert(FIRST)).toHaveLength(1);
  });
});

describe('building', () => {
  const draft = { from: multisig.spec, nonce: 1n, gasPrice: 3n, call: spendCall };

  it('previews the header that the signed transaction has', () => {
    expect(previewTx(draft)).toEqual(spawnedVm([multisig]).verifySignature(signTx(draft, signers)).header);
  });

  it('refuses too few signers, numbers out of range and calls that cannot run', () => {
    expect(codeThrownBy(() => signTx(draft, [signers[0], signers[3]]))).toBe('tx.signers');
    expect(
      codeThrownBy(() => signTx({ ...draft, call: { ...spendCall, amount: MAX_U64 + 1n } }, signers)),
    ).toBe('tx.range');
    expect(codeThrownBy(() => signTx({ ...draft, call: drainCall(1n) }, signers))).toBe('tx.drain-principal');
  });
});
