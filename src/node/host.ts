/** Everything that a platform gives the node, in one bundle. */
import type { Curve } from '../protocol/crypto/signing.ts';
import type { PoetHasher, PoetWorker } from '../protocol/poet/index.ts';
import type { LabelMaker, LabelOracle, PowHasher } from '../protocol/work.ts';
import type { Clock, Folder, Store } from './ports.ts';

export interface Work extends LabelOracle, LabelMaker, PowHasher, PoetWorker {}

export interface Compute extends Work {
  /** How many calls can run at once. */
  readonly threads: number;
}

export interface Host {
  readonly curve: Curve;
  readonly poetHasher: PoetHasher;
  readonly compute: Compute;
  readonly store: Store;
  readonly clock: Clock;
  /** From a cryptographic source. */
  randomBytes(length: number): Uint8Array;
  /** Creates the folder if need be. */
  openFolder(name: string): Promise<Folder>;
  removeFolder(name: string): Promise<void>;
}
