import type { CheckCounts, NetworkReport } from '../report.ts';

export interface VerifyProgress {
  /** `proofs` is the wait for the last PoST checks, and `deciding` the vote count and execution. */
  readonly phase: 'reading' | 'proofs' | 'deciding' | 'storing';
  /** Of the whole job, from 0 to 1. It never falls. Null when the archive's size is unknown. */
  readonly fraction: number | null;
  readonly line: number;
  readonly network: NetworkReport;
  readonly checked: CheckCounts;
}

export interface VerifyOptions {
  /** The file's size as stored, for `fraction`. */
  readonly sizeBytes?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: VerifyProgress) => void;
}
