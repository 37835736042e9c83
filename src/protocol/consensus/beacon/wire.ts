/** The beacon's four gossip messages, and what they sign (go-spacemesh, beacon/message.go and beacon/weakcoin). */
import {
  byteString,
  type Decoded,
  encode,
  fixedBytes,
  hexId,
  list,
  struct,
  u16,
  u32,
  u64,
} from '../../codec/scale.ts';
import { SIGNATURE_BYTES, type Signer, VRF_PROOF_BYTES } from '../../crypto/signing.ts';
import type { NodeId } from '../../ids.ts';

export const BEACON_TOPICS = {
  proposal: 'bp1',
  firstVote: 'bf1',
  followingVote: 'bo1',
  coin: 'bw1',
} as const;

export const BEACON_BYTES = 4;
export const MAX_LISTED_CANDIDATES = 1000;
export const MAX_VOTE_BITS = 1024;

/** What a proposal puts forward: the first 4 bytes of its VRF proof, in hex. */
export type Candidate = string;

const smesher = hexId<NodeId>(32);
const proof = fixedBytes(VRF_PROOF_BYTES);
const signature = fixedBytes(SIGNATURE_BYTES);
const candidates = list(hexId<Candidate>(BEACON_BYTES), MAX_LISTED_CANDIDATES);

const firstVoteFields = { epoch: u32, valid: candidates, doubtful: candidates };
const followingVoteFields = { epoch: u32, round: u32, bits: byteString(MAX_VOTE_BITS / 8) };

export const beaconProposalCodec = struct({ epoch: u32, smesher, proof });
export const firstVoteBodyCodec = struct(firstVoteFields);
export const firstVoteCodec = struct({ ...firstVoteFields, smesher, signature });
export const followingVoteBodyCodec = struct(followingVoteFields);
export const followingVoteCodec = struct({ ...followingVoteFields, smesher, signature });
export const coinCodec = struct({ epoch: u32, round: u32, unit: u32, smesher, proof });

export type BeaconProposal = Decoded<typeof beaconProposalCodec>;
export type FirstVoteBody = Decoded<typeof firstVoteBodyCodec>;
export type FirstVote = Decoded<typeof firstVoteCodec>;
export type FollowingVoteBody = Decoded<typeof followingVoteBodyCodec>;
export type FollowingVote = Decoded<typeof followingVoteCodec>;
export type Coin = Decoded<typeof coinCodec>;

const VRF_PURPOSE = { proposal: 1, coin: 4 };
const proposalInputCodec = struct({ purpose: u16, nonce: u64, epoch: u32 });
const coinInputCodec = struct({ purpose: u16, nonce: u64, epoch: u32, round: u32, unit: u32 });

export function proposalVrfInput(nonce: bigint, epoch: number): Uint8Array {
  return encode(proposalInputCodec, { purpose: VRF_PURPOSE.proposal, nonce, epoch });
}

export function coinVrfInput(nonce: bigint, draw: Pick<Coin, 'epoch' | 'round' | 'unit'>): Uint8Array {
  return encode(coinInputCodec, { ...draw, purpose: VRF_PURPOSE.coin, nonce });
}

export function signFirstVote(signer: Signer, body: FirstVoteBody): Uint8Array {
  const signature = signer.sign('beaconFirstVote', encode(firstVoteBodyCodec, body));
  return encode(firstVoteCodec, { ...body, smesher: signer.id, signature });
}

export function signFollowingVote(signer: Signer, body: FollowingVoteBody): Uint8Array {
  const signature = signer.sign('beaconFollowingVote', encode(followingVoteBodyCodec, body));
  return encode(followingVoteCodec, { ...body, smesher: signer.id, signature });
}
