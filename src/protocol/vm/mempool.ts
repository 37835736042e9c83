/**
 * Pending transactions, judged against the applied state (go-spacemesh txs/). It is given transactions whose
 * signatures are already checked, and holds their headers only.
 */
import { formatSmh } from '../codec/amount.ts';
import { demand, MeshlightError } from '../errors.ts';
import type { Address, TxId } from '../ids.ts';
import type { NetworkParams } from '../params.ts';
import { AccountQueue, MAX_READY_PER_ACCOUNT, type PendingTx, type Projection } from './account-queue.ts';
import type { VerifiedTx } from './execution.ts';
import { fillBlock, mergeByPreference, sampleInNonceOrder } from './selection.ts';
import { feeOf, spendingOf } from './transaction.ts';
import type { Vm } from './vm.ts';

export interface MempoolParams extends Pick<NetworkParams, 'blockGasLimit' | 'txsPerProposal'> {
  readonly maxTxs?: number;
  readonly maxTxsPerAccount?: number;
}

/** A waiting transaction is outbid at its nonce, not covered by the balance, or behind a full run of ready ones. */
export type Standing = 'ready' | 'waiting';

interface Entry {
  readonly tx: PendingTx;
  /** The last layer that has it in a proposal or block. */
  packedUntil: number;
}

const DEFAULT_MAX_TXS = 50_000;
const DEFAULT_MAX_TXS_PER_ACCOUNT = 500;
/** A full pool sheds this part at once, so that ranking it is rare. */
const EVICTED_SHARE = 0.1;

export class Mempool {
  private readonly entries = new Map<TxId, Entry>();
  private readonly queues = new Map<Address, AccountQueue>();
  private readonly maxTxs: number;
  private readonly maxTxsPerAccount: number;
  private arrivals = 0;

  /** @param onDrop Told of each transaction that leaves: applied, passed by a later nonce, or evicted. */
  constructor(
    private readonly params: MempoolParams,
    private readonly state: Pick<Vm, 'account' | 'appliedLayer' | 'layerOf'>,
    private readonly onDrop: (id: TxId) => void,
  ) {
    this.maxTxs = params.maxTxs ?? DEFAULT_MAX_TXS;
    this.maxTxsPerAccount = params.maxTxsPerAccount ?? DEFAULT_MAX_TXS_PER_ACCOUNT;
  }

  get size(): number {
    return this.entries.size;
  }

  /** A refusal changes nothing. Only a zero fee is an `InvalidError`; the others depend on the moment. */
  add(verified: VerifiedTx): void {
    const { principal } = verified.header;
    const tx = this.pending(verified);
    this.checkAdmissible(tx);
    if (this.size >= this.maxTxs) this.evictDownTo(Math.floor(this.maxTxs * (1 - EVICTED_SHARE)));
    this.entries.set(tx.id, { tx, packedUntil: 0 });
    this.requeue(principal, [...this.pendingOf(principal), tx]);
  }

  /** Judges the accounts' transactions anew, after a layer changed those accounts. */
  reconsider(addresses: Iterable<Address>): void {
    for (const address of addresses)
      if (this.queues.has(address)) this.requeue(address, this.pendingOf(address));
  }

  /** After a revert: takes back the undone transactions, and judges every account anew. */
  restore(undone: readonly VerifiedTx[]): void {
    for (const verified of undone) {
      if (!this.entries.has(verified.id))
        this.entries.set(verified.id, { tx: this.pending(verified), packedUntil: 0 });
    }
    const byAccount = new Map<Address, PendingTx[]>();
    for (const { tx } of this.entries.values()) {
      const txs = byAccount.get(tx.header.principal) ?? [];
      byAccount.set(tx.header.principal, txs);
      txs.push(tx);
    }
    for (const [address, txs] of byAccount) this.requeue(address, txs);
    if (this.size > this.maxTxs) this.evictDownTo(this.maxTxs);
  }

  markPacked(layer: number, ids: Iterable<TxId>): void {
    for (const id of ids) {
      const entry = this.entries.get(id);
      if (entry) entry.packedUntil = Math.max(entry.packedUntil, layer);
    }
  }

  /** The transactions for a proposal with that many eligibilities. `random` is uniform in [0, 1). */
  select(eligibilities: number, random: () => number): TxId[] {
    const runs = Array.from(this.queues.values(), (queue) => this.fromFirstUnpacked([...queue.ready]));
    const block = fillBlock(mergeByPreference(runs), this.params.blockGasLimit);
    return sampleInNonceOrder(block, eligibilities * this.params.txsPerProposal, random).map(({ id }) => id);
  }

  /** Null if the transaction is not in the pool. */
  standing(id: TxId): Standing | null {
    const tx = this.entries.get(id)?.tx;
    if (!tx) return null;
    return this.queueOf(tx.header.principal).ready.has(tx) ? 'ready' : 'waiting';
  }

  /** Ready and waiting alike, by nonce. */
  pendingOf(address: Address): readonly PendingTx[] {
    return this.queues.get(address)?.held ?? [];
  }

  projection(address: Address): Projection {
    return this.queueOf(address).project();
  }

  private pending({ id, header }: VerifiedTx): PendingTx {
    return { id, header, fee: feeOf(header), spending: spendingOf(header), arrival: this.arrivals++ };
  }

  private queueOf(address: Address): AccountQueue {
    return this.queues.get(address) ?? new AccountQueue(this.state.account(address), []);
  }

  private checkAdmissible(tx: PendingTx): void {
    const { principal, nonce } = tx.header;
    demand(tx.fee > 0n, 'tx.gas-price', 'the transaction offers no fee');
    if (this.entries.has(tx.id) || this.state.layerOf(tx.id) !== undefined) {
      throw new MeshlightError('mempool.duplicate', 'the transaction is already pending or applied');
    }
    const account = this.state.account(principal);
    if (nonce < account.nonce) {
      throw new MeshlightError('mempool.nonce', `nonce ${nonce} is used; the account is at ${account.nonce}`);
    }
    const queue = this.queueOf(principal);
    // Go does not look at the balance behind a full run, and its proposals may later carry what it took in.
    const { balance } = queue.project(nonce);
    if (tx.spending > balance && queue.ready.size < MAX_READY_PER_ACCOUNT) {
      const [needed, left] = [tx.spending, balance].map(formatSmh);
      throw new MeshlightError(
        'mempool.balance',
        `it needs ${needed} SMH, and earlier nonces leave ${left} SMH`,
      );
    }
    if (this.excessOf(new AccountQueue(account, [...queue.held, tx])).includes(tx)) {
      throw new MeshlightError(
        'mempool.account-full',
        `the account has ${queue.held.length} transactions pending`,
      );
    }
  }

  /** Over its limit, an account loses the waiting transactions that are furthest off, then the last ready ones. */
  private excessOf(queue: AccountQueue): PendingTx[] {
    if (queue.held.length <= this.maxTxsPerAccount) return [];
    return [...queue.ready, ...queue.waiting()].slice(this.maxTxsPerAccount);
  }

  private requeue(address: Address, txs: readonly PendingTx[]): void {
    const account = this.state.account(address);
    for (const { id, header } of txs) {
      if (header.nonce < account.nonce || this.state.layerOf(id) !== undefined) this.drop(id);
    }
    const survivors = (): PendingTx[] => txs.filter(({ id }) => this.entries.has(id));
    let queue = new AccountQueue(account, survivors());
    const excess = this.excessOf(queue);
    for (const { id } of excess) this.drop(id);
    if (excess.length > 0) queue = new AccountQueue(account, survivors());
    if (queue.held.length > 0) this.queues.set(address, queue);
    else this.queues.delete(address);
  }

  /** Waiting transactions go first, the newest of them first; then ready ones, the last to be picked first. */
  private evictDownTo(size: number): void {
    const queues = [...this.queues.values()];
    const waiting = queues.flatMap((queue) => queue.waiting()).sort((a, b) => a.arrival - b.arrival);
    const evicted = [...mergeByPreference(queues.map(({ ready }) => ready)), ...waiting].slice(size);
    for (const { id } of evicted) this.drop(id);
    this.reconsider(new Set(evicted.map(({ header }) => header.principal)));
  }

  private drop(id: TxId): void {
    if (this.entries.delete(id)) this.onDrop(id);
  }

  /** As in Go, later nonces follow the first unpacked one even if they are packed themselves. */
  private fromFirstUnpacked(run: readonly PendingTx[]): PendingTx[] {
    const first = run.findIndex(
      ({ id }) => (this.entries.get(id)?.packedUntil ?? 0) <= this.state.appliedLayer,
    );
    return first < 0 ? [] : run.slice(first);
  }
}
