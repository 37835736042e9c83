/** The browser platform as the page sees it. All that computes or stores runs in workers behind these. */
export type * from './chain-tables.ts';
export type { LabelPreference, LabelTrial } from './label-engine.ts';
export { NetworkClient, type NetworkControls } from './network/client.ts';
export { DirectoryClient } from './network/directory-client.ts';
export type { Sharing } from './network/directory-service.ts';
export type * from './network/view.ts';
export { OPENING_NETWORK } from './network/view.ts';
export { keepOffline } from './offline.ts';
export { SandboxClient, type SandboxControls } from './sandbox-client.ts';
export { type SandboxView, UNKNOWN_SANDBOX } from './sandbox-view.ts';
export { ShelfClient, type VerifyJob } from './shelf-client.ts';
export type { VerifyUpdate } from './shelf-service.ts';
export { missingSupport } from './support.ts';
export { WalletClient, type WalletControls } from './wallet/client.ts';
export type { HistoryPage } from './wallet/service.ts';
export { type Problem, problemOf } from './worker-link.ts';
