/** PoST data in a folder: making it, proving it, checking it and joining its parts. */
export type { PostMetadata } from '../../protocol/post/metadata.ts';
export type { LabelSource, PostProgress } from './batches.ts';
export { chooseLabelMaker, type LabelCandidate, type LabelChoice, type LabelTiming } from './choose-maker.ts';
export { readPostMetadata } from './data-files.ts';
export { initializePost, type InitOptions } from './initialize.ts';
export type { PostSpec } from './plan.ts';
export { type ProveOptions, provePost } from './prove.ts';
