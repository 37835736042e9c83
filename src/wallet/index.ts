/** The wallet, as its faces see it. `docs/wallet.md` gives the rules. */
export { decodeText } from '../protocol/codec/text.ts';
export { MAX_FILE_BYTES } from './files/fields.ts';
export { readWalletFile } from './files/import.ts';
export { type BalancePoint, balanceSeries, historyCsv, type HistoryRow } from './history.ts';
export * from './input.ts';
export { firstAddressOf } from './keys/derivation.ts';
export type { WalletStatus } from './keys/keystore.ts';
export { MAX_KEYS_PER_ACCOUNT, MAX_LAYER, type ShownSpec } from './keys/specs.ts';
export type { AccountView, Control, KeyView, WalletView, WalletWarning } from './keys/view.ts';
export { type Message, type VerifiedMessage, verifyMessage } from './messages.ts';
export * from './ports.ts';
export { type NewWallet, type SessionOptions, WalletSession } from './session.ts';
export type { TxStatus } from './spending/outbox.ts';
export * from './spending/payments.ts';
export type { Amount } from './spending/planner.ts';
export {
  inspectAlone,
  peekTxFile,
  type ShownBody,
  type ShownCall,
  type ShownTx,
  type TxFile,
  type TxFileInput,
} from './spending/tx-file.ts';
export type { VaultFigures, VestingPoint } from './vesting.ts';
