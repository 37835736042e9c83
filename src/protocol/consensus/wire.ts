/** The mesh's objects as they travel: ballots, proposals, active sets, blocks and certificates. */
import { toHex } from '../codec/bytes.ts';
import {
  type Decoded,
  encode,
  fixedBytes,
  hexId,
  list,
  option,
  struct,
  u16,
  u32,
  u64,
} from '../codec/scale.ts';
import { hash, hashId20 } from '../crypto/hash.ts';
import { SIGNATURE_BYTES, VRF_PROOF_BYTES } from '../crypto/signing.ts';
import type { AtxId, BallotId, Beacon, BlockId, Hash32, NodeId, ProposalId, TxId } from '../ids.ts';

const MAX_BLOCK_TXS = 100_000;
export const MAX_LAYER_PROPOSALS = 2350;

const signature = fixedBytes(SIGNATURE_BYTES);
const vrfProof = fixedBytes(VRF_PROOF_BYTES);

const voteCodec = struct({ id: hexId<BlockId>(20), layer: u32, height: u64 });
export type Vote = Decoded<typeof voteCodec>;

const votesCodec = struct({
  base: hexId<BallotId>(20),
  support: list(voteCodec, 10_000),
  against: list(voteCodec, 10_000),
  abstain: list(u32, 10_000),
});
export type Votes = Decoded<typeof votesCodec>;

const epochDataCodec = struct({ activeSetHash: hexId<Hash32>(32), beacon: hexId<Beacon>(4), slots: u32 });
export type EpochData = Decoded<typeof epochDataCodec>;

const innerBallotFields = {
  layer: u32,
  atxId: hexId<AtxId>(32),
  opinionHash: hexId<Hash32>(32),
  refBallot: hexId<BallotId>(20),
  epochData: option(epochDataCodec),
};
const innerBallotCodec = struct(innerBallotFields);
export type InnerBallot = Decoded<typeof innerBallotCodec>;

export const ballotCodec = struct({
  ...innerBallotFields,
  signature,
  smesher: hexId<NodeId>(32),
  votes: votesCodec,
  eligibilities: list(struct({ slot: u32, proof: vrfProof }), 25_000),
  legacyActiveSet: list(hexId<AtxId>(32), 1),
});
export type Ballot = Decoded<typeof ballotCodec>;

const innerProposalFields = {
  ballot: ballotCodec,
  txIds: list(hexId<TxId>(32), MAX_BLOCK_TXS),
  meshHash: hexId<Hash32>(32),
};
const innerProposalCodec = struct(innerProposalFields);
export type InnerProposal = Decoded<typeof innerProposalCodec>;

export const proposalCodec = struct({ ...innerProposalFields, signature });
export type Proposal = Decoded<typeof proposalCodec>;

export const activeSetCodec = struct({ epoch: u32, atxIds: list(hexId<AtxId>(32), 8_000_000) });
export type ActiveSet = Decoded<typeof activeSetCodec>;

export const blockCodec = struct({
  layer: u32,
  tickHeight: u64,
  rewards: list(
    struct({ atxId: hexId<AtxId>(32), weight: struct({ num: u64, denom: u64 }) }),
    MAX_LAYER_PROPOSALS,
  ),
  txIds: list(hexId<TxId>(32), MAX_BLOCK_TXS),
});
export type Block = Decoded<typeof blockCodec>;

const certifyContentFields = { layer: u32, blockId: hexId<BlockId>(20), seats: u16, proof: vrfProof };
const certifyContentCodec = struct(certifyContentFields);
export type CertifyContent = Decoded<typeof certifyContentCodec>;

export const certifyMessageCodec = struct({ ...certifyContentFields, signature, smesher: hexId<NodeId>(32) });
export type CertifyMessage = Decoded<typeof certifyMessageCodec>;

export const certificateCodec = struct({
  blockId: hexId<BlockId>(20),
  messages: list(certifyMessageCodec, 1000),
});
export type Certificate = Decoded<typeof certificateCodec>;

/** What is signed in place of a ballot or proposal, so that two of them make a short proof of equivocation. */
export const layerHeaderCodec = struct({ layer: u32, hash: hexId<Hash32>(32) });
export type LayerHeader = Decoded<typeof layerHeaderCodec>;

export function ballotHeader(ballot: InnerBallot): LayerHeader {
  return { layer: ballot.layer, hash: toHex(hash(encode(innerBallotCodec, ballot))) };
}

export function ballotIdOf(ballot: InnerBallot): BallotId {
  return hashId20(encode(innerBallotCodec, ballot));
}

export function ballotSignedBytes(ballot: InnerBallot): Uint8Array {
  return encode(layerHeaderCodec, ballotHeader(ballot));
}

export function proposalSignedBytes(proposal: InnerProposal): Uint8Array {
  const innerHash = toHex(hash(encode(innerProposalCodec, proposal)));
  return encode(layerHeaderCodec, { layer: proposal.ballot.layer, hash: innerHash });
}

export function proposalIdOf(proposal: InnerProposal): ProposalId {
  return hashId20(proposalSignedBytes(proposal));
}

export function blockIdOf(block: Block): BlockId {
  return hashId20(encode(blockCodec, block));
}

export function certifySignedBytes(content: CertifyContent): Uint8Array {
  return encode(certifyContentCodec, content);
}
