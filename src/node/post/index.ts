/** PoST data in a folder: making it, proving it, checking it and joining its parts. */
export { LABEL_BYTES, MAINNET_SCRYPT_N, MAX_SCRYPT_N } from '../../protocol/post/labels.ts';
export { MAX_UNITS, MIN_FILE_BYTES, PostLayout, type PostSize } from '../../protocol/post/layout.ts';
export type { PostMetadata } from '../../protocol/post/metadata.ts';
export type { LabelSource, PostProgress } from './batches.ts';
export { checkPost } from './check.ts';
export { chooseLabelMaker, type LabelCandidate, type LabelChoice, type LabelTiming } from './choose-maker.ts';
export { demandPostMetadata, formatSize, readPostMetadata } from './data-files.ts';
export { identityKeyOf, KEY_FILE, readIdentityKey, writeIdentityKey } from './identity-key.ts';
export { initializePost } from './initialize.ts';
export { mergePost } from './merge.ts';
export { planPost, type PostSpec, readSalvageableMetadata } from './plan.ts';
export { labelInHex } from './provenance.ts';
export { provePost } from './prove.ts';
