/**
 * A live chain as a wallet sees it: accounts, their history, and a way in for transactions. It has the shape of the
 * wallet's `AccountSource`, and takes and returns plain data.
 */
import { lastGenesisLayer, layerStartMs } from '../../protocol/calendar.ts';
import { formatAddress, parseAddress } from '../../protocol/codec/address.ts';
import type { Address, GenesisId, TxId } from '../../protocol/ids.ts';
import {
  type Account,
  type Standing,
  txIdOf,
  type TxResult,
  type VerifiedTx,
} from '../../protocol/vm/index.ts';
import type { LiveChain } from '../live/live-chain.ts';
import { HistoryIndex, type Movement } from './history.ts';

export interface AccountsHost {
  /** Throws while the chain is behind, when an empty account would pass for the truth. */
  demandCurrent?(): void;
  /** Throws what the pool refuses it with. */
  publish(raw: Uint8Array): Promise<unknown>;
  /** For one that the pool holds already. */
  repeat(raw: Uint8Array): Promise<void>;
}

interface Tip {
  /** Zero while the state is that of genesis. */
  readonly layer: number;
  readonly trust: 're-executed';
  readonly confirmedLayer: number | null;
}

export interface AccountHistory extends Tip {
  /** Newest first, with counterparties in bech32. */
  readonly rows: readonly (Movement & { readonly timeMs: number })[];
  readonly rowCount: number;
  readonly balance: bigint;
}

export class Accounts {
  private readonly index: HistoryIndex;

  constructor(
    private readonly chain: LiveChain,
    private readonly host: AccountsHost,
  ) {
    this.index = new HistoryIndex(chain.mesh);
  }

  get fingerprint(): string {
    return this.chain.network.fingerprint;
  }

  async identity(): Promise<{ readonly hrp: string; readonly genesisId: GenesisId }> {
    const { hrp, genesisId } = this.chain.params;
    return { hrp, genesisId };
  }

  async account(address: Address): Promise<Account & Tip> {
    return { ...this.tip(), ...this.chain.mesh.vm.account(address) };
  }

  async pending(address: Address): Promise<VerifiedTx[]> {
    this.host.demandCurrent?.();
    return this.chain.pool.pendingOf(address).map(({ id, header }) => ({ id, header }));
  }

  async standing(
    id: TxId,
  ): Promise<{ state: Standing | 'absent' } | { state: 'applied'; layer: number; result: TxResult }> {
    this.host.demandCurrent?.();
    const applied = this.index.resultOf(id);
    return applied ? { state: 'applied', ...applied } : { state: this.chain.pool.standing(id) ?? 'absent' };
  }

  /** One that the pool holds already goes out to peers again. */
  async submit(raw: Uint8Array): Promise<void> {
    this.host.demandCurrent?.();
    await (this.chain.pool.standing(txIdOf(raw)) ? this.host.repeat(raw) : this.host.publish(raw));
  }

  /** Up to `limit` rows, after the newest `offset`. @param shownAddress In bech32. */
  async history(shownAddress: string, offset: number, limit: number): Promise<AccountHistory> {
    const tip = this.tip();
    const { params, mesh } = this.chain;
    const address = parseAddress(shownAddress, params.hrp);
    const all = this.index.of(address);
    const end = Math.max(0, all.length - offset);
    const rows = all.slice(Math.max(0, end - limit), end).map((movement) => ({
      ...movement,
      timeMs: layerStartMs(params, movement.layer),
      counterparty: movement.counterparty && formatAddress(movement.counterparty, params.hrp),
    }));
    return { ...tip, rows: rows.reverse(), rowCount: all.length, balance: mesh.vm.account(address).balance };
  }

  private tip(): Tip {
    this.host.demandCurrent?.();
    const { params, mesh } = this.chain;
    const confirmedLayer = Math.min(mesh.verifiedLayer, mesh.executedLayer);
    return {
      layer: mesh.vm.appliedLayer,
      trust: 're-executed',
      confirmedLayer: confirmedLayer > lastGenesisLayer(params) ? confirmedLayer : null,
    };
  }
}
