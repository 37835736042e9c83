/** Turns a wish to pay into the transactions that do it, with exact fees. Pure: the account's position comes in. */
import { formatSmh } from '../../protocol/codec/amount.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import type { Address } from '../../protocol/ids.ts';
import {
  type Account,
  type Call,
  feeOf,
  principalOf,
  type SignerSpec,
  spendingOf,
  type TxDraft,
  type TxHeader,
  type VaultSpec,
  type VerifiedTx,
} from '../../protocol/vm/index.ts';
import type { AccountState } from '../ports.ts';
import { atLeastZero, vaultFigures } from '../vesting.ts';
import { exactFee } from './tx-file.ts';

export type Amount = bigint | 'max';

/** An account once its pending transactions have run. */
export interface Position {
  readonly state: AccountState;
  /** The one that nodes prefer at each nonce, by nonce. */
  readonly pending: readonly VerifiedTx[];
  readonly nextNonce: bigint;
  readonly available: bigint;
}

export function byNonceThenFee({ header: a }: VerifiedTx, { header: b }: VerifiedTx): number {
  return Math.sign(Number(a.nonce - b.nonce)) || Math.sign(Number(feeOf(b) - feeOf(a)));
}

/**
 * Nodes set aside a transaction that the balance does not cover, and so does this for those sent from elsewhere.
 * Our own always count, since a later nonce would otherwise overtake them.
 */
export function positionOf(
  state: AccountState,
  own: readonly VerifiedTx[],
  pooled: readonly VerifiedTx[],
  belowNonce?: bigint,
): Position {
  const ownIds = new Set(own.map(({ id }) => id));
  const pending: VerifiedTx[] = [];
  let { nonce: nextNonce, balance } = state;
  for (const tx of [...pooled, ...own].sort(byNonceThenFee)) {
    const { nonce } = tx.header;
    if (nonce < nextNonce || (belowNonce !== undefined && nonce >= belowNonce)) continue;
    if (spendingOf(tx.header) > balance && !ownIds.has(tx.id)) continue;
    pending.push(tx);
    nextNonce = nonce + 1n;
    balance -= spendingOf(tx.header);
  }
  return { state, pending, nextNonce: belowNonce ?? nextNonce, available: atLeastZero(balance) };
}

/** Collects one plan's transactions, each at the next nonce and within what the earlier ones leave. */
export class Planner {
  readonly drafts: TxDraft[] = [];
  private left: bigint;

  constructor(
    private readonly from: SignerSpec,
    private readonly position: Position,
    private readonly gasPrice: bigint,
  ) {
    this.left = position.available;
  }

  spend(destination: Address, amount: Amount): this {
    this.spawnIfNeeded(this.from, this.position.state);
    return this.transfer(destination, amount);
  }

  /** A spend with no spawn before it. */
  transfer(destination: Address, amount: Amount): this {
    const callFor = (amount: bigint): Call => ({ method: 'spend', destination, amount });
    return this.add(callFor(amount === 'max' ? this.mostAffordable(callFor) : amount));
  }

  drain(vault: VaultSpec, state: AccountState, destination: Address, amount: Amount): this {
    const drainable = drainableOf(vault, state, this.position);
    const taken = amount === 'max' ? drainable : amount;
    if (taken > drainable || (amount === 'max' && taken === 0n)) {
      const { shortfall } = vaultFigures(vault, state.balance, state.layer);
      const cause = shortfall > 0n ? `: it holds ${formatSmh(shortfall)} SMH less than is still locked` : '';
      throw new MeshlightError(
        'send.vault',
        `the vault can give ${formatSmh(drainable)} SMH as of layer ${state.layer}${cause}`,
      );
    }
    this.spawnIfNeeded(this.from, this.position.state);
    this.spawnIfNeeded(vault, state);
    return this.add({ method: 'drain', vault: state.address, destination, amount: taken });
  }

  add(call: Call): this {
    const draft = this.draftOf(call);
    this.left -= exactFee(draft) + (call.method === 'spend' ? call.amount : 0n);
    this.drafts.push(draft);
    return this;
  }

  /** Nodes keep an unfunded transaction without running it, so funds are checked before anything is signed. */
  finish(): TxDraft[] {
    if (this.left >= 0n) return this.drafts;
    const { available, pending } = this.position;
    const [needed, held] = [available - this.left, available].map(formatSmh);
    const after = pending.length > 0 ? ' after its pending transactions' : '';
    throw new MeshlightError(
      'send.funds',
      `this needs ${needed} SMH with fees, and the account has ${held} SMH${after}`,
      { needed, available: held },
    );
  }

  private draftOf(call: Call): TxDraft {
    const nonce = this.position.nextNonce + BigInt(this.drafts.length);
    return { from: this.from, nonce, gasPrice: this.gasPrice, call };
  }

  private spawnIfNeeded(spec: SignerSpec | VaultSpec, { address, template }: Account): void {
    const spawnsIt = ({ header: { call } }: VerifiedTx): boolean =>
      call.method === 'spawn' && principalOf(call.spec) === address;
    if (template === null && !this.position.pending.some(spawnsIt)) this.add({ method: 'spawn', spec });
  }

  /** A larger amount can take more bytes and so a higher fee. Gives 1 when nothing fits, for `finish` to refuse. */
  private mostAffordable(callFor: (amount: bigint) => Call): bigint {
    const feeFor = (amount: bigint): bigint => exactFee(this.draftOf(callFor(amount)));
    const left = atLeastZero(this.left);
    let [fits, tooMuch] = [left - feeFor(left), left - feeFor(0n) + 1n];
    if (fits < 1n) fits = 1n;
    while (tooMuch - fits > 1n) {
      const middle = (fits + tooMuch) / 2n;
      if (middle + feeFor(middle) <= left) fits = middle;
      else tooMuch = middle;
    }
    return fits;
  }
}

/** As of the applied layer: by the time that a drain runs, no less has vested. */
export function drainableOf(vault: VaultSpec, state: AccountState, owner: Pick<Position, 'pending'>): bigint {
  const drained = ({ call }: TxHeader): bigint =>
    call.method === 'drain' && call.vault === state.address ? call.amount : 0n;
  const promised = owner.pending.reduce((sum, { header }) => sum + drained(header), 0n);
  return atLeastZero(vaultFigures(vault, state.balance, state.layer).drainable - promised);
}

/**
 * A rival at the same nonce. Nodes prefer the higher whole fee, so with no price given one that just wins is taken.
 * `plan` adds the one transaction.
 */
export function outbid(
  feeToBeat: bigint,
  gasPrice: bigint | undefined,
  plan: (gasPrice: bigint) => Planner,
): TxDraft[] {
  let price = gasPrice ?? feeToBeat / exactFee(plan(1n).drafts[0]) + 1n;
  const wins = (at: bigint): boolean => exactFee(plan(at).drafts[0]) > feeToBeat;
  // A higher price lowers a "max" amount, which may then take a word less and so under 1% less gas.
  if (gasPrice === undefined && !wins(price)) price += price / 100n + 1n;
  demand(wins(price), 'send.outbid', `a replacement must pay a fee above ${formatSmh(feeToBeat)} SMH`);
  return plan(price).finish();
}
