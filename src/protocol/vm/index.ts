/** genvm, as the rest of the node sees it. `docs/state.md` gives the rules. */
export type { PendingTx, Projection } from './account-queue.ts';
export { assembleTx, previewTx, signTx, type TxDraft, unsignedTx } from './builder.ts';
export type { IneffectiveTx, TxResult, VerifiedTx } from './execution.ts';
export { type Account, type AccountProof, verifyAccountProof } from './ledger.ts';
export { Mempool, type MempoolParams, type Standing } from './mempool.ts';
export { orderRewards, type PaidReward, type RewardShare } from './rewards.ts';
export { layerSubsidy } from './subsidy.ts';
export {
  type AccountSpec,
  type MultisigSpec,
  principalOf,
  type SignerSpec,
  TEMPLATES,
  type VaultSpec,
  walletAddress,
  type WalletSpec,
} from './templates.ts';
export {
  type Call,
  claimedPrincipal,
  decodeBody,
  feeOf,
  MAX_TX_BYTES,
  type RawTx,
  spendingOf,
  type TxBody,
  type TxHeader,
  txIdOf,
} from './transaction.ts';
export { type LayerOutcome, Vm, type VmParams } from './vm.ts';
