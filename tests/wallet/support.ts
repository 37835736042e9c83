// Wallets in memory, files as other programs write them, and a chain made of the real VM and pool.
import { createCipheriv, pbkdf2Sync, randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { createCurve } from '../../src/kernels/curve/index.ts';
import { MemoryStore } from '../../src/node/memory/memory-store.ts';
import { VirtualClock } from '../../src/node/memory/virtual-clock.ts';
import { formatAddress, parseAddress } from '../../src/protocol/codec/address.ts';
import { createVerifier } from '../../src/protocol/crypto/signing.ts';
import { MeshlightError } from '../../src/protocol/errors.ts';
import { Mempool, txIdOf, Vm } from '../../src/protocol/vm/index.ts';
import { Payments, slotInStore, WalletSession } from '../../src/wallet/index.ts';

export const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';
export const OTHER_PHRASE = `${'zoo '.repeat(11)}wrong`;
export const PASSWORD = 'correct horse';
export const HRP = 'stest';
export const NETWORK = { hrp: HRP, genesisId: '07'.repeat(20), fingerprint: 'f1' };
export const STRANGER = formatAddress(`00000000${'ee'.repeat(20)}`, HRP);
export const SMH = 10n ** 9n;

export const refusal = (code, message = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(message) });
export const bytesOf = (value) =>
  new TextEncoder().encode(typeof value === 'string' ? value : JSON.stringify(value));

export function emptyWallet({ store = new MemoryStore(), clock = new VirtualClock(1e12), ...options } = {}) {
  const session = new WalletSession({
    slot: slotInStore(store),
    clock,
    randomBytes: (length) => new Uint8Array(randomBytes(length)),
    scryptLogN: 2,
    argon2Cost: { iterations: 1, memorySize: 8, parallelism: 1 },
    ...options,
  });
  return { session, store, clock };
}

export async function restoredWallet(phrase = PHRASE, options = {}) {
  const wallet = emptyWallet(options);
  await wallet.session.restore({ name: 'Test', password: PASSWORD }, phrase);
  const { accounts, keys } = await wallet.session.view(HRP);
  return { ...wallet, address: accounts[0].address, publicKey: keys[0].publicKey };
}

/** As smcli writes it: the hash misnamed, and the plaintext's start for a nonce. */
export function gcmFile(secrets, password) {
  const plain = Buffer.from(JSON.stringify(secrets));
  const [salt, iv] = [randomBytes(16), plain.subarray(0, 12)];
  const cipher = createCipheriv('aes-256-gcm', pbkdf2Sync(password, salt, 10, 32, 'sha512'), iv);
  const cipherText = Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]).toString(
    'hex',
  );
  const kdfparams = { dklen: 256, hash: 'SHA-256', salt: salt.toString('hex'), iterations: 10 };
  return {
    meta: { displayName: 'Old wallet' },
    crypto: {
      cipher: 'AES-GCM',
      cipherText,
      cipherParams: { iv: iv.toString('hex') },
      kdf: 'PBKDF2',
      kdfparams,
    },
  };
}

const verifier = createVerifier(createCurve(), NETWORK.genesisId);

/** An `AccountSource`. */
export class TestChain {
  isOffline = false;
  refusesAll = false;
  confirmedLayer = null;
  raws = new Map();
  results = new Map();

  constructor(balances) {
    const genesisAccounts = new Map(
      Object.entries(balances).map(([at, sum]) => [parseAddress(at, HRP), sum]),
    );
    this.params = {
      hrp: HRP,
      layersPerEpoch: 4,
      blockGasLimit: 10n ** 8n,
      txsPerProposal: 100,
      genesisAccounts,
    };
    this.vm = new Vm(this.params, verifier);
    this.vm.apply(8, [], []);
    this.losePool();
  }

  losePool() {
    this.pool = new Mempool(this.params, this.vm, () => {});
  }

  /** Applies the next layer, with the pool's choice or else those ids. */
  mine(ids = this.pool.select(1, () => 0), layer = this.vm.appliedLayer + 1) {
    const outcome = this.vm.applyBlock(
      layer,
      ids.map((id) => ({ id, raw: this.raws.get(id) })),
      [],
    );
    for (const result of outcome.results) this.results.set(result.id, result);
    this.pool.reconsider(outcome.changed);
    return outcome;
  }

  balanceOf = (address) => this.vm.account(parseAddress(address, HRP)).balance;

  paymentsOf = ({ session, store, clock }, network = NETWORK) =>
    new Payments({ wallet: session, network, source: this, store, clock });

  async account(address) {
    if (this.isOffline) throw new MeshlightError('net.offline', 'no peer answers');
    const { confirmedLayer } = this;
    return { ...this.vm.account(address), layer: this.vm.appliedLayer, trust: 're-executed', confirmedLayer };
  }

  async pending(address) {
    return this.pool.pendingOf(address);
  }

  async submit(raw) {
    if (this.refusesAll) throw new MeshlightError('net.busy', 'the node is busy');
    const id = txIdOf(raw);
    this.raws.set(id, raw);
    this.pool.add(this.vm.verifySignature({ id, raw }));
  }

  async standing(id) {
    const layer = this.vm.layerOf(id);
    if (layer === undefined) return { state: this.pool.standing(id) ?? 'absent' };
    return { state: 'applied', layer, result: this.results.get(id) };
  }
}
