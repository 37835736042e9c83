/**
 * Ids are lowercase hex: they work as map keys, cross worker boundaries, and sort as their bytes do.
 * The optional tag lets a plain string in, yet keeps one kind of id from standing in for another.
 */
type Hex<Tag> = string & { readonly idOf?: Tag };

/** 32 bytes. */
export type Hash32 = Hex<'hash'>;
export type AtxId = Hex<'atx'>;
export type TxId = Hex<'tx'>;
export type PoetRef = Hex<'poet'>;
/** An ed25519 public key. */
export type NodeId = Hex<'node'>;

/** 20 bytes. */
export type BallotId = Hex<'ballot'>;
export type ProposalId = Hex<'proposal'>;
export type BlockId = Hex<'block'>;
export type GenesisId = Hex<'genesis'>;

/** 24 bytes. People see the bech32 form (`codec/address.ts`). */
export type Address = Hex<'address'>;
/** 4 bytes. */
export type Beacon = Hex<'beacon'>;

export const ZERO_ID_32 = '00'.repeat(32);
export const ZERO_ID_20 = '00'.repeat(20);

/** Go widens 20-byte ids with zeros when it hashes a list of them or uses one as a fetch key. */
export function padId(id: string): string {
  return id.padEnd(64, '0');
}

export function compareIds(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
