import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createCurve } from '../../src/kernels/curve/index.ts';
import { formatAddress, parseAddress } from '../../src/protocol/codec/address.ts';
import { fromHex, toHex } from '../../src/protocol/codec/bytes.ts';
import { createVerifier } from '../../src/protocol/crypto/signing.ts';
import { txIdOf, verifyAccountProof, Vm } from '../../src/protocol/vm/index.ts';
import { listGoData, readJson } from '../support/data.ts';

const files = listGoData('vm', /\.json(\.gz)?$/);

function openRecording(file) {
  const go = readJson(file);
  const params = {
    hrp: go.hrp,
    layersPerEpoch: go.layersPerEpoch,
    blockGasLimit: BigInt(go.gasLimit),
    genesisAccounts: new Map(
      Object.entries(go.genesis).map(([address, balance]) => [
        parseAddress(address, go.hrp),
        BigInt(balance),
      ]),
    ),
  };
  return { go, vm: new Vm(params, createVerifier(createCurve(), go.genesisId)) };
}

function expectLayer(vm, hrp, recorded) {
  const txs = (recorded.txs ?? []).map((hex) => ({ id: txIdOf(fromHex(hex)), raw: fromHex(hex) }));
  const shares = (recorded.rewards ?? []).map(({ smesher, coinbase, num, denom }) => ({
    smesher,
    coinbase: parseAddress(coinbase, hrp),
    weight: { num: BigInt(num), denom: BigInt(denom) },
  }));
  const outcome = vm.apply(recorded.layer, txs, shares);
  const at = `layer ${recorded.layer}`;
  expect(
    outcome.results.map((result) => ({ ...result, gas: `${result.gas}`, fee: `${result.fee}` })),
    at,
  ).toEqual(recorded.results ?? []);
  expect(
    outcome.rewards.map(({ paid, subsidy }) => `${paid} ${subsidy}`),
    at,
  ).toEqual((recorded.rewards ?? []).map(({ paid, subsidy }) => `${paid} ${subsidy}`));
  expect(outcome.stateHash, at).toBe(recorded.stateHash);
}

function expectAccounts(accounts, go) {
  const listed = accounts.map(({ address, balance, nonce, template, state }) => ({
    address: formatAddress(address, go.hrp),
    balance: `${balance}`,
    nonce: `${nonce}`,
    template: template && formatAddress(template, go.hrp),
    state: toHex(state),
  }));
  const byAddress = (a, b) => (a.address < b.address ? -1 : 1);
  expect(listed.toSorted(byAddress)).toEqual(go.accounts.toSorted(byAddress));
}

describe.skipIf(files.length === 0)('genvm against go-spacemesh', () => {
  if (files.length === 0) it.skip('needs vm/ in $GO_DATA');

  for (const file of files) {
    it(`${basename(file)}: gives Go's results, also after reverts, and proves every account`, () => {
      const { go, vm } = openRecording(file);
      for (const layer of go.layers) expectLayer(vm, go.hrp, layer);
      expectAccounts(vm.accounts(), go);

      const root = vm.accountRoot();
      for (const from of [go.layers.length - 1, 0, go.layers.length >> 1]) {
        vm.revert(go.layers[from].layer - 1);
        for (const layer of go.layers.slice(from)) expectLayer(vm, go.hrp, layer);
        expect(vm.accountRoot()).toBe(root);
      }

      vm.prune(vm.appliedLayer);
      const proven = vm.accounts().map(({ address }) => verifyAccountProof(root, address, vm.prove(address)));
      expectAccounts(proven, go);
    });
  }
});
