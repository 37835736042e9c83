import type { CheckCounts } from '../../node/index.ts';

const NAMES: Record<keyof CheckCounts, string> = {
  poetProofs: 'PoET proofs',
  atxs: 'ATXs',
  postProofs: 'PoST proofs',
  postLabels: 'PoST labels',
  ballots: 'Ballots',
  eligibilityProofs: 'Eligibility proofs',
  blocks: 'Blocks',
  certificates: 'Certificates',
  transactions: 'Transactions',
  malfeasanceProofs: 'Malfeasance proofs',
};

/** Zeros until there are counts. */
export function namedCounts(checked: CheckCounts | null): [name: string, value: number][] {
  return Object.entries(NAMES).map(([key, name]) => [name, checked?.[key as keyof CheckCounts] ?? 0]);
}
