/** What the wallet needs from the world, besides the node's `Clock` and `Store`. */
import type { Store } from '../node/ports.ts';
import { equalBytes } from '../protocol/codec/bytes.ts';
import { MeshlightError } from '../protocol/errors.ts';
import type { Address, GenesisId, TxId } from '../protocol/ids.ts';
import type { Account, TxResult, VerifiedTx } from '../protocol/vm/index.ts';

export type RandomBytes = (length: number) => Uint8Array;

/** Where the one encrypted wallet file lies. */
export interface WalletSlot {
  read(): Promise<Uint8Array | undefined>;
  /** Atomic and durable. Null deletes. Refuses, by `demandUnchanged`, unless the slot still holds `expected`. */
  replace(expected: Uint8Array | undefined, bytes: Uint8Array | null): Promise<void>;
}

export function demandUnchanged(expected: Uint8Array | undefined, found: Uint8Array | undefined): void {
  if (expected && found ? equalBytes(expected, found) : expected === found) return;
  throw new MeshlightError('wallet.changed', 'something else changed the wallet meanwhile; try again');
}

/** A store cannot compare and write in one step, so hosts that share one must take turns by a lock. */
export function slotInStore(store: Store, key = 'wallet/file'): WalletSlot {
  return {
    read: () => store.get(key),
    async replace(expected, bytes) {
      demandUnchanged(expected, await store.get(key));
      await store.write([[key, bytes]]);
    },
  };
}

export type TrustLevel = 're-executed' | 'certified' | 'attested' | 'unverified';

export interface AsOf {
  readonly layer: number;
  readonly trust: TrustLevel;
}

export interface AccountState extends Account, AsOf {
  /** No layer up to this one will be reverted. */
  readonly confirmedLayer: number | null;
}

export type TxStanding =
  | { readonly state: 'absent' | 'ready' | 'waiting' }
  | { readonly state: 'applied'; readonly layer: number; readonly result: TxResult };

/** A view of one network. A method that cannot tell throws a `MeshlightError`: it never answers zero or absent. */
export interface AccountSource {
  account(address: Address): Promise<AccountState>;
  /** The account's transactions in the node's pool, whoever sent them. */
  pending(address: Address): Promise<readonly VerifiedTx[]>;
  /** Throws the node's refusal; `mempool.duplicate` if it has the transaction already. */
  submit(raw: Uint8Array): Promise<void>;
  /** Never older than an earlier answer of `account`. Absent means known to be neither applied nor in the pool. */
  standing(id: TxId): Promise<TxStanding>;
}

/** All that signing and showing need to know of a network. */
export interface NetworkIdentity {
  readonly hrp: string;
  readonly genesisId: GenesisId;
}
