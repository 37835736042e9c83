/**
 * genvm: applies layers to the accounts, and keeps the account root of each layer so that it can go back.
 * It trusts the caller for the choice of blocks and for transaction ids, and checks everything else.
 */
import { lastGenesisLayer } from '../calendar.ts';
import { ADDRESS_BYTES } from '../codec/address.ts';
import type { Verifier } from '../crypto/signing.ts';
import { demand, invariant, MeshlightError } from '../errors.ts';
import type { Address, Hash32, TxId } from '../ids.ts';
import type { NetworkParams } from '../params.ts';
import { AccountDb } from '../state/account-db.ts';
import { BoundedCache } from '../state/bounded-cache.ts';
import { StateDatabase } from '../state/state-database.ts';
import { EMPTY_ROOT } from '../state/trie-node.ts';
import { execute, type Execution, type IneffectiveTx, type TxResult, type VerifiedTx } from './execution.ts';
import { type Account, type AccountProof, Ledger } from './ledger.ts';
import { orderRewards, type PaidReward, type RewardShare, splitRewards } from './rewards.ts';
import { hasValidSignatures } from './signatures.ts';
import { layerSubsidy } from './subsidy.ts';
import { type ParsedTx, parseTx, type RawTx, type TxHeader } from './transaction.ts';

export type VmParams = Pick<NetworkParams, 'hrp' | 'layersPerEpoch' | 'blockGasLimit' | 'genesisAccounts'>;

export interface LayerOutcome {
  readonly layer: number;
  readonly stateHash: Hash32;
  /** In execution order. */
  readonly results: readonly TxResult[];
  readonly ineffective: readonly IneffectiveTx[];
  /** In the order credited. */
  readonly rewards: readonly PaidReward[];
  /** The accounts that the layer wrote. */
  readonly changed: readonly Address[];
}

interface AppliedLayer {
  readonly layer: number;
  readonly root: Hash32;
  readonly txs: readonly VerifiedTx[];
}

const MAX_CACHED_VERDICTS = 200_000;

export class Vm {
  private readonly database = new StateDatabase();
  private readonly db = new AccountDb(EMPTY_ROOT, this.database);
  /** Oldest first, and never empty. */
  private readonly history: AppliedLayer[] = [];
  private readonly appliedIn = new Map<TxId, number>();
  /** An address binds its keys, so a signature's verdict holds in every state. */
  private readonly verdicts = new BoundedCache<TxId, boolean>(MAX_CACHED_VERDICTS);

  constructor(
    private readonly params: VmParams,
    private readonly verifier: Verifier,
  ) {
    const genesis = new Ledger(this.db);
    for (const [address, balance] of params.genesisAccounts) genesis.adjustBalance(address, balance);
    this.commit(genesis, 0, []);
  }

  /** Zero until a layer is applied. */
  get appliedLayer(): number {
    return this.history[this.history.length - 1].layer;
  }

  /** Applies transactions, then rewards, just as given. All or nothing. An empty layer has neither. */
  apply(layer: number, txs: readonly RawTx[], shares: readonly RewardShare[]): LayerOutcome {
    const ledger = new Ledger(this.db);
    const { effective, results, ineffective } = this.execute(ledger, layer, txs);
    const rewards = this.reward(ledger, layer, results, shares);
    this.commit(ledger, layer, effective);
    return {
      layer,
      stateHash: ledger.stateHash(layer),
      results,
      ineffective,
      rewards,
      changed: ledger.changed(),
    };
  }

  /** Applies a block as Go's executor does: without transactions already applied, and with its rewards sorted. */
  applyBlock(layer: number, txs: readonly RawTx[], shares: readonly RewardShare[]): LayerOutcome {
    return this.apply(layer, this.withoutApplied(txs), orderRewards(shares));
  }

  /** The ids, in order, of the transactions that `applyBlock` would find effective. Changes nothing. */
  dryRun(layer: number, txs: readonly RawTx[]): TxId[] {
    return this.execute(new Ledger(this.db), layer, this.withoutApplied(txs)).results.map(({ id }) => id);
  }

  /** A used nonce bars most replays, but the highest nonce wraps round to zero. */
  withoutApplied(txs: readonly RawTx[]): RawTx[] {
    return txs.filter(({ id }) => !this.appliedIn.has(id));
  }

  /** The layer in which the transaction succeeded or failed. */
  layerOf(id: TxId): number | undefined {
    return this.appliedIn.get(id);
  }

  /** Undoes every layer after `toLayer`, and returns the transactions that had run in them, oldest first. */
  revert(toLayer: number): VerifiedTx[] {
    const kept = this.indexAt(toLayer);
    const undone = this.history.splice(kept + 1);
    if (undone.length > 0) this.db.reset(this.history[kept].root);
    for (const { root } of undone) this.database.nodes.release(root);
    const txs = undone.flatMap((applied) => applied.txs);
    for (const { id } of txs) if ((this.appliedIn.get(id) ?? 0) > toLayer) this.appliedIn.delete(id);
    return txs;
  }

  /** Frees the states before `layer`. They can then be neither read nor reverted to. */
  prune(layer: number): void {
    if (layer <= this.history[0].layer) return;
    for (const { root } of this.history.splice(0, this.indexAt(layer))) this.database.nodes.release(root);
  }

  /** An unknown address has an account of zeros. */
  account(address: Address, layer = this.appliedLayer): Account {
    return this.ledgerAt(layer).account(address);
  }

  /** Every account that genesis or a layer wrote, even with nothing in it, in order of address bytes. */
  accounts(layer = this.appliedLayer): Account[] {
    const ledger = this.ledgerAt(layer);
    const entries = this.database.openTrie(this.accountRoot(layer)).entries();
    return Array.from(entries, ({ key }) => ledger.account(key.slice(0, 2 * ADDRESS_BYTES)));
  }

  accountRoot(layer = this.appliedLayer): Hash32 {
    return this.history[this.indexAt(layer)].root;
  }

  /** Proves the account, or its absence, under `accountRoot(layer)`. See `verifyAccountProof`. */
  prove(address: Address, layer = this.appliedLayer): AccountProof {
    return this.ledgerAt(layer).prove(address);
  }

  /** Parses against the applied state, and throws as `parseTx` does. */
  parse(raw: Uint8Array): TxHeader {
    return this.parseApplied(raw).header;
  }

  /** Parses, and also refuses a transaction that is not well signed. */
  verifySignature(tx: RawTx): VerifiedTx {
    const parsed = this.parseApplied(tx.raw);
    demand(this.isSigned(tx, parsed), 'tx.signature', "the transaction is not signed by its account's keys");
    return { id: tx.id, header: parsed.header };
  }

  private parseApplied(raw: Uint8Array): ParsedTx {
    return parseTx(raw, (address) => new Ledger(this.db).spec(address));
  }

  private isSigned({ id, raw }: RawTx, parsed: ParsedTx): boolean {
    let verdict = this.verdicts.get(id);
    if (verdict === undefined)
      this.verdicts.set(id, (verdict = hasValidSignatures(this.verifier, raw, parsed)));
    return verdict;
  }

  private execute(ledger: Ledger, layer: number, txs: readonly RawTx[]): Execution {
    invariant(layer > this.appliedLayer, `layer ${layer} is applied after layer ${this.appliedLayer}`);
    invariant(layer >= lastGenesisLayer(this.params), `layer ${layer} lies within genesis`);
    const { hrp, blockGasLimit: gasLimit } = this.params;
    return execute(
      { ledger, layer, hrp, gasLimit, isSigned: (tx, parsed) => this.isSigned(tx, parsed) },
      txs,
    );
  }

  private reward(
    ledger: Ledger,
    layer: number,
    results: readonly TxResult[],
    shares: readonly RewardShare[],
  ): PaidReward[] {
    if (shares.length === 0) return [];
    const fees = results.reduce((sum, { fee }) => sum + fee, 0n);
    const rewards = splitRewards(shares, layerSubsidy(layer - lastGenesisLayer(this.params)), fees);
    for (const { coinbase, paid } of rewards) ledger.adjustBalance(coinbase, paid);
    return rewards;
  }

  private commit(ledger: Ledger, layer: number, txs: readonly VerifiedTx[]): void {
    ledger.flush();
    const root = this.db.commit(false);
    this.database.nodes.retain(root);
    this.history.push({ layer, root, txs });
    for (const { id } of txs) if (!this.appliedIn.has(id)) this.appliedIn.set(id, layer);
  }

  /** The position in the history of the state as it was after `layer`. */
  private indexAt(layer: number): number {
    const index = this.history.findLastIndex((applied) => applied.layer <= layer);
    if (index >= 0) return index;
    const oldestLayer = this.history[0].layer;
    throw new MeshlightError('state.pruned', `states before layer ${oldestLayer} are no longer kept`, {
      oldestLayer,
    });
  }

  private ledgerAt(layer: number): Ledger {
    return new Ledger(
      layer >= this.appliedLayer ? this.db : new AccountDb(this.accountRoot(layer), this.database),
    );
  }
}
