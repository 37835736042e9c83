/** Decides how far a refused message is the fault of the peer that delivered it. */
import { InvalidError, type MeshlightError } from '../../protocol/errors.ts';

/** `forged` drops the peer at once, `invalid` after a few times, and `none` only ignores the message. */
export type Blame = 'none' | 'invalid' | 'forged';

/** Whether a transaction even parses depends on its account, so Go blames nobody on this topic. */
const TRANSACTIONS = 'tx1';

/** Rules that an honest peer with another clock, beacon, active set or ledger may judge otherwise. */
const RELATIVE_AREAS = new Set([
  'tx',
  'mempool',
  'committee',
  'beacon',
  'certify',
  'tortoise',
  'fetch',
  'net',
]);
const RELATIVE_RULES = new Set([
  'proposal.late',
  'proposal.early',
  'atx.future-epoch',
  'ballot.slot-count',
  'ballot.far-ahead',
  'ballot.too-old',
  'hare.layer',
  'hare.repeat',
  'malfeasance.identity',
]);

export function blameFor(topic: string, error: MeshlightError): Blame {
  if (!(error instanceof InvalidError) || topic === TRANSACTIONS) return 'none';
  const [area, rule] = error.code.split('.');
  if (area === 'encoding' || (rule === 'signature' && area !== 'tx')) return 'forged';
  return RELATIVE_AREAS.has(area) || RELATIVE_RULES.has(error.code) ? 'none' : 'invalid';
}
