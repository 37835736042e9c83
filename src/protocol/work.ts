/**
 * The costly primitives. The rules call them through these ports; `kernels/` fills them, and a platform may run
 * them on other threads, so every argument and result is plain data.
 */

export const FULL_LABEL_BYTES = 32;

export interface LabelOracle {
  /** The full 32-byte label at each index, joined in the order asked. */
  labelsAt(commitment: Uint8Array, scryptN: number, indices: readonly bigint[]): Promise<Uint8Array>;
}

export interface PowHasher {
  /** RandomX of the input, keyed as k2pow keys it. */
  k2powHash(input: Uint8Array): Promise<Uint8Array>;
}

export interface LabelMaker {
  /** The full 32-byte labels from `start` on, joined in order. */
  labelRange(commitment: Uint8Array, scryptN: number, start: bigint, count: number): Promise<Uint8Array>;
}
