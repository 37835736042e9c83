import { createCurve } from '../../../src/kernels/curve/index.ts';
import { createSigner, createVerifier } from '../../../src/protocol/crypto/signing.ts';
import { principalOf, signTx, txIdOf, Vm } from '../../../src/protocol/vm/index.ts';

const GENESIS_ID = '07'.repeat(20);
const curve = createCurve();

export const RICH = 10n ** 12n;
export const STRANGER = `00000000${'ee'.repeat(20)}`;
/** The first layer after the two genesis epochs. */
export const FIRST = 8;
export const signers = [1, 2, 3, 4].map((n) => createSigner(curve, GENESIS_ID, new Uint8Array(32).fill(n)));

export const withId = (raw) => ({ id: txIdOf(raw), raw });

/** An account that writes its own transactions. */
function actor(spec, keys) {
  const send = (nonce, call, gasPrice = 1) =>
    signTx({ from: spec, nonce: BigInt(nonce), gasPrice: BigInt(gasPrice), call }, keys);
  return {
    spec,
    address: principalOf(spec),
    send,
    spawn: (nonce = 0, target = spec) => send(nonce, { method: 'spawn', spec: target }),
    spend: (nonce, amount, { to = STRANGER, gasPrice = 1 } = {}) =>
      send(nonce, { method: 'spend', destination: to, amount: BigInt(amount) }, gasPrice),
  };
}

export const wallets = signers.map((signer) => actor({ template: 'wallet', publicKey: signer.id }, [signer]));

/** Two of three keys. */
export const shared = (template) =>
  actor({ template, required: 2, publicKeys: signers.slice(0, 3).map(({ id }) => id) }, [
    signers[2],
    signers[0],
  ]);

export function createVm(balances, { blockGasLimit = 10n ** 8n, onVerify = () => {} } = {}) {
  const verifier = createVerifier(curve, GENESIS_ID);
  const verify = (...args) => (onVerify(), verifier.verify(...args));
  const genesisAccounts = new Map(balances.map(([{ address }, balance]) => [address, balance]));
  return new Vm({ hrp: 'stest', layersPerEpoch: 4, blockGasLimit, genesisAccounts }, { ...verifier, verify });
}

/** The actors are spawned in the first layer, and hold `balance` after it. */
export function spawnedVm(actors, balance = RICH, options) {
  const spawns = actors.map((one) => one.spawn());
  const fees = spawns.map(({ raw }) => createVm([]).parse(raw).maxGas);
  const vm = createVm(
    actors.map((one, i) => [one, balance + fees[i]]),
    options,
  );
  vm.apply(FIRST, spawns, []);
  return vm;
}

export const applyNext = (vm, txs, rewards = []) => vm.applyBlock(vm.appliedLayer + 1, txs, rewards);
