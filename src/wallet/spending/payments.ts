/**
 * A wallet on one network: balances, plans, sending, and what became of it. It holds no key, and its arguments and
 * results are plain data. A locked wallet stops `send`, and plans for accounts that are not spawned; nothing else.
 */
import type { Clock, Store } from '../../node/ports.ts';
import { formatAddress } from '../../protocol/codec/address.ts';
import { concatBytes, fromHex, toHex } from '../../protocol/codec/bytes.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import type { Address, TxId } from '../../protocol/ids.ts';
import {
  type AccountSpec,
  assembleTx,
  decodeBody,
  feeOf,
  principalOf,
  type SignerSpec,
  type TxDraft,
  unsignedTx,
} from '../../protocol/vm/index.ts';
import { specOfCode } from '../keys/specs.ts';
import type { AccountSource, AccountState, AsOf, NetworkIdentity } from '../ports.ts';
import { Turns } from '../../node/turns.ts';
import type { WalletSession } from '../session.ts';
import { readAddress } from '../typed/address.ts';
import { readName } from '../typed/text.ts';
import { type VaultFigures, vaultFigures } from '../vesting.ts';
import { entryOf, Outbox, type OutboxEntry, type TxStatus } from './outbox.ts';
import { type Amount, drainableOf, outbid, Planner, type Position, positionOf } from './planner.ts';
import { pending, track } from './tracker.ts';
import {
  bytesOfTxFile,
  missingSignatures,
  type PartialTx,
  readTxFiles,
  showBody,
  type ShownTx,
  type TxFile,
  type TxFileInput,
  writeTxFile,
} from './tx-file.ts';

export interface PaymentsOptions {
  readonly wallet: Pick<WalletSession, 'specOf' | 'signFiles'>;
  readonly network: NetworkIdentity & { readonly fingerprint: string };
  readonly source: AccountSource;
  readonly store: Store;
  readonly clock: Clock;
}

/** A payment from a vault is a drain, whose fee its owner pays. The gas price is 1 unless given. */
export type PaymentRequest = { readonly gasPrice?: bigint; readonly note?: string } & (
  | { readonly kind: 'pay'; readonly from: string; readonly to: string; readonly amount: Amount }
  /** The same call with a higher fee. A spend may change its amount, as one of "max" must. */
  | { readonly kind: 'replace'; readonly id: TxId; readonly amount?: Amount }
  /** Outbids with a payment of nothing to oneself. */
  | { readonly kind: 'cancel'; readonly id: TxId }
);

export interface Plan {
  readonly request: PaymentRequest;
  /** Any spawns, then the payment; each as an unsigned file, for others to sign or for signing offline. */
  readonly steps: readonly TxFile[];
  readonly amount: bigint;
  /** Of all the steps. */
  readonly fee: bigint;
  readonly asOf: AsOf;
}

export interface Balance extends AsOf {
  readonly balance: bigint;
  /** Less what is locked, and what pending transactions will take. */
  readonly available: bigint;
  readonly isSpawned: boolean;
  readonly vault: VaultFigures | null;
}

export interface SentTx extends ShownTx {
  readonly id: TxId;
  readonly note: string;
  readonly createdAtMs: number;
  readonly status: TxStatus;
}

interface Drafted {
  readonly drafts: TxDraft[];
  readonly state: AccountState;
}

export class Payments {
  readonly #options: PaymentsOptions;
  readonly #outbox: Outbox;
  readonly #turns = new Turns();

  constructor(options: PaymentsOptions) {
    this.#options = options;
    this.#outbox = new Outbox(options.store, options.network.fingerprint);
  }

  /** Throws when the source cannot tell: there is no zero for "unknown". */
  async balance(typedAddress: string): Promise<Balance> {
    const { state, available } = await this.#position(this.#address(typedAddress));
    const { balance, layer, trust } = state;
    const plain = { balance, available, isSpawned: state.template !== null, vault: null, layer, trust };
    const spec = await this.#specOf(state);
    if (spec?.template !== 'vault') return plain;
    const drainable = drainableOf(spec, state, await this.#position(spec.owner));
    return { ...plain, available: drainable, vault: vaultFigures(spec, balance, layer) };
  }

  async plan(request: PaymentRequest): Promise<Plan> {
    if (request.note?.trim()) readName(request.note);
    const { drafts, state } = await this.#draft(request);
    const steps = drafts.map((draft) =>
      writeTxFile({ draft, signatures: new Map() }, this.#options.network.hrp),
    );
    const { call } = drafts[drafts.length - 1];
    const fee = steps.reduce((sum, step) => sum + step.fee, 0n);
    return {
      request,
      steps,
      amount: call.method === 'spawn' ? 0n : call.amount,
      fee,
      asOf: { layer: state.layer, trust: state.trust },
    };
  }

  /** Signs and sends exactly what the plan showed, or refuses. So a second click pays nobody twice. */
  send(plan: Plan): Promise<SentTx[]> {
    return this.#turns.take(async () => {
      const { wallet, network } = this.#options;
      const { request, amount } = plan;
      const { drafts } = await this.#draft(request.kind === 'cancel' ? request : { ...request, amount });
      if (
        drafts.map((draft) => `0x${toHex(unsignedTx(draft))}`).join() !==
        plan.steps.map(({ text }) => text).join()
      ) {
        throw new MeshlightError(
          'send.stale',
          'the account has changed since this was shown; review it again',
        );
      }
      const signed: PartialTx[] = [];
      for (const [index, { from }] of drafts.entries()) {
        const { text } = await wallet.signFiles([plan.steps[index].text], network);
        signed.push(readTxFiles([text], network, () => from));
      }
      return this.#enqueue(signed, request.note);
    });
  }

  /** Sends a transaction whose signatures were collected by file, or made offline. */
  sendFiles(files: readonly TxFileInput[], note?: string): Promise<SentTx[]> {
    return this.#turns.take(async () => {
      demand(files.length > 0, 'txfile.count', 'give at least one file');
      const { principal } = decodeBody(bytesOfTxFile(files[0]));
      const spec = await this.#specOf(await this.#options.source.account(principal));
      return this.#enqueue([readTxFiles(files, this.#options.network, () => spec)], note);
    });
  }

  /** The outbox as last seen, newest first. Needs no network. */
  async outbox(): Promise<SentTx[]> {
    return (await this.#outbox.list()).map(({ id, header, note, createdAtMs, status }) => ({
      ...showBody(header, this.#options.network.hrp),
      fee: feeOf(header),
      id,
      note,
      createdAtMs,
      status,
    }));
  }

  /** Brings the outbox up to date, and sends again whatever the node has lost. Call it after each layer. */
  refresh(): Promise<SentTx[]> {
    return this.#turns.take(() => this.#refresh());
  }

  /** Offers the same bytes again, even if the node has them. */
  async resend(id: TxId): Promise<SentTx[]> {
    const { raw, status } = await this.#pendingEntry(id);
    if (status.code === 'in-pool' || status.code === 'held-back') {
      await this.#options.source.submit(raw).catch(unlessRefusal);
    }
    return this.refresh();
  }

  async #refresh(): Promise<SentTx[]> {
    const open = (await this.#outbox.list()).filter(({ status }) => !status.isFinal);
    const before = new Map(open.map(({ id, status }) => [id, JSON.stringify(status)]));
    for (const principal of new Set(open.map(({ header }) => header.principal))) {
      const entries = open.filter(({ header }) => header.principal === principal);
      // With no answer from the network, the last status stands.
      const tracked = (await track(this.#options.source, entries).catch(unlessRefusal)) ?? [];
      await this.#outbox.update(
        tracked.filter(({ id, status }) => JSON.stringify(status) !== before.get(id)),
      );
    }
    return this.outbox();
  }

  async #enqueue(txs: readonly PartialTx[], typedNote = ''): Promise<SentTx[]> {
    const note = typedNote.trim() && readName(typedNote);
    const entries = txs.map((tx) => {
      const missing = missingSignatures(tx);
      demand(
        missing === 0,
        'send.signatures',
        `${missing} more of the account's keys must sign; collect them by file`,
      );
      const facts = {
        from: tx.draft.from,
        note,
        createdAtMs: this.#options.clock.now(),
        status: pending('unsent'),
      };
      return entryOf(assembleTx(tx.draft, tx.signatures).raw, facts);
    });
    await this.#outbox.add(entries);
    const all = await this.#refresh();
    return entries.flatMap(({ id }) => all.filter((sent) => sent.id === id));
  }

  async #draft(request: PaymentRequest): Promise<Drafted> {
    if (request.kind !== 'pay') return this.#draftRival(request);
    const { amount, gasPrice = 1n } = request;
    const to = this.#address(request.to);
    demand(amount === 'max' || amount > 0n, 'send.amount', 'the amount must be above zero');
    const position = await this.#position(this.#address(request.from));
    const { state } = position;
    const spec = await this.#specOf(state);
    if (spec?.template !== 'vault') {
      return {
        state,
        drafts: new Planner(this.#signer(spec, state), position, gasPrice).spend(to, amount).finish(),
      };
    }
    const owner = await this.#position(spec.owner);
    const signer = this.#signer(await this.#specOf(owner.state), owner.state);
    return { state, drafts: new Planner(signer, owner, gasPrice).drain(spec, state, to, amount).finish() };
  }

  async #draftRival(request: PaymentRequest & { id: TxId }): Promise<Drafted> {
    const { header, from } = await this.#pendingEntry(request.id);
    const { principal, nonce, call } = header;
    const position = await this.#position(principal, nonce);
    const { state } = position;
    demand(nonce >= state.nonce, 'send.settled', 'that transaction is no longer pending');
    demand(
      request.kind === 'replace' || call.method !== 'spawn',
      'send.cancel-spawn',
      'a spawn cannot be cancelled',
    );
    const rivals = (await this.#position(principal)).pending.filter((tx) => tx.header.nonce === nonce);
    const drafts = outbid(feeOf(rivals[0]?.header ?? header), request.gasPrice, (gasPrice) => {
      const planner = new Planner(this.#signer(from, state), position, gasPrice);
      if (request.kind !== 'replace') return planner.transfer(principal, 0n);
      return call.method === 'spend'
        ? planner.transfer(call.destination, request.amount ?? call.amount)
        : planner.add(call);
    });
    return { drafts, state };
  }

  /** The account is read last: a transaction that runs meanwhile is then counted by one read or the other. */
  async #position(address: Address, belowNonce?: bigint): Promise<Position> {
    const { source } = this.#options;
    const own = (await this.#outbox.list()).filter(
      ({ header, status }) => header.principal === address && !status.isFinal,
    );
    const pooled = await source.pending(address);
    return positionOf(await source.account(address), own, pooled, belowNonce);
  }

  async #pendingEntry(id: TxId): Promise<OutboxEntry> {
    const entry = (await this.#outbox.list()).find((other) => other.id === id);
    demand(entry, 'send.unknown', 'the outbox has no such transaction');
    demand(entry.status.state === 'pending', 'send.settled', 'that transaction is no longer pending');
    return entry;
  }

  /** An address is a hash of its spec, so the source's word for one can be checked. */
  async #specOf({ address, template, state }: AccountState): Promise<AccountSpec | null> {
    if (template === null) return (await this.#options.wallet.specOf(address).catch(unlessRefusal)) ?? null;
    const spec = specOfCode(concatBytes(fromHex(template), state));
    demand(
      principalOf(spec) === address,
      'source.state',
      "the node's record of the account does not fit its address",
    );
    return spec;
  }

  #signer(spec: AccountSpec | null, { address }: AccountState): SignerSpec {
    demand(
      spec && spec.template !== 'vault',
      'send.account',
      `the keys of ${formatAddress(address, this.#options.network.hrp)} are not known; unlock the wallet, or add that account`,
    );
    return spec;
  }

  #address(typed: string): Address {
    return readAddress(typed, this.#options.network.hrp);
  }
}

function unlessRefusal(error: unknown): undefined {
  if (!(error instanceof MeshlightError)) throw error;
  return undefined;
}
