/** Which refusals prove that the sender broke a rule. */
import { InvalidError, MeshlightError } from '../../protocol/errors.ts';

/** An honest peer can send these: they turn on our clock, beacon or knowledge, or on a check that Go does not make. */
const NOBODYS_FAULT: ReadonlySet<string> = new Set([
  'atx.future-epoch',
  'proposal.early',
  'proposal.late',
  'ballot.far-ahead',
  // It is recounted only by a node that gets the ballot within its epoch.
  'ballot.slot-count',
  'malfeasance.identity',
  'certificate.proof',
  // Go samples a few of a PoST's indices, and takes a certificate's messages as they come.
  'post.index',
  'certificate.duplicate-signer',
]);

export function isSendersFault(error: unknown): boolean {
  return error instanceof InvalidError && !NOBODYS_FAULT.has(error.code);
}

/** The error for a gossip handler to throw, where an `InvalidError` blames the sender. */
export function asGossipVerdict(error: unknown): unknown {
  if (!(error instanceof InvalidError) || !NOBODYS_FAULT.has(error.code)) return error;
  return new MeshlightError(error.code, error.message, error.details);
}
