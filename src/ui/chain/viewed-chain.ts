import type { Snippet } from 'svelte';
import type { ChainReader } from '../../platform/browser/index.ts';

/** A chain on screen: one from the shelf, or the sandbox's. A new object means that its content may be new. */
export interface ViewedChain {
  readonly reader: ChainReader;
  /** The address that its sections hang under. */
  readonly href: string;
  readonly isFromArchive: boolean;
}

export interface Column<Row> {
  readonly name: string;
  /** Aligned to the right. */
  readonly isFigure?: boolean;
  readonly cell: Snippet<[Row]>;
}
