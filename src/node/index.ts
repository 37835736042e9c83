/** The node as its faces see it. What the package exports is the smaller set in `src/index.ts`. */
export { formatSmh } from '../protocol/codec/amount.ts';
export { InvalidError, MeshlightError } from '../protocol/errors.ts';
export type { AccountHistory, Accounts } from './accounts/accounts.ts';
export type { SandboxAccounts } from './accounts/sandbox-accounts.ts';
export { describeConfig, MAX_CONFIG_BYTES } from './describe-config.ts';
export type { Compute, Host, Work } from './host.ts';
export * from './network/index.ts';
export type { Clock, Folder, Store } from './ports.ts';
export * from './post/index.ts';
export type * from './report.ts';
export { SANDBOX_SCRYPT_N } from './sandbox/genesis.ts';
export { Sandbox } from './sandbox/sandbox.ts';
export * from './sandbox/status.ts';
export type { StepKind, TimelineStep } from './smesher/steps.ts';
export type * from './verify/progress.ts';
export { ChainShelf, type ShelfEntry, type ShelvedChain } from './verify/shelf.ts';
export { verifyArchive } from './verify/verify-archive.ts';
export * from './invite/index.ts';
