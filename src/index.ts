/** The package's exports. Each is a promise to every later release, so add to them sparingly. */
export type { ChainReport } from './node/report.ts';
export type { VerifyOptions, VerifyProgress } from './node/verify/progress.ts';
export { verifyArchive } from './node/verify/verify-archive.ts';
export { MeshlightError } from './protocol/errors.ts';
