/** Activation transactions of version 1, as they travel. */
import { ADDRESS_BYTES } from '../codec/address.ts';
import {
  byteString,
  type Decoded,
  encode,
  fixedBytes,
  hexId,
  option,
  struct,
  u32,
  u64,
} from '../codec/scale.ts';
import { hashId32 } from '../crypto/hash.ts';
import { SIGNATURE_BYTES } from '../crypto/signing.ts';
import type { Address, AtxId, Hash32, NodeId } from '../ids.ts';
import { membershipCodec } from '../poet/membership.ts';
import { postCodec } from '../post/wire.ts';

/** Keeps a challenge's hash apart from the inner nodes of the membership tree. */
const MEMBER_TAG = Uint8Array.of(0);

const challengeFields = {
  publishEpoch: u32,
  sequence: u64,
  /** All zeros in an identity's first ATX, which alone has a commitment and an initial PoST. */
  previous: hexId<AtxId>(32),
  positioning: hexId<AtxId>(32),
  commitment: option(hexId<AtxId>(32)),
  initialPost: option(postCodec),
};
export const atxChallengeCodec = struct(challengeFields);
/** The part of an ATX that is fixed before its PoET round starts. */
export type AtxChallenge = Decoded<typeof atxChallengeCodec>;

const innerAtxFields = {
  ...challengeFields,
  coinbase: hexId<Address>(ADDRESS_BYTES),
  numUnits: u32,
  nipost: option(
    struct({
      membership: membershipCodec,
      post: option(postCodec),
      metadata: option(struct({ poetRef: byteString(32), labelsPerUnit: u64 })),
    }),
  ),
  /** Makes the id of a first ATX unique, since the id leaves out the smesher. */
  nodeId: option(hexId<NodeId>(32)),
  vrfNonce: option(u64),
};
const innerAtxCodec = struct(innerAtxFields);
export type InnerAtx = Decoded<typeof innerAtxCodec>;

export const atxCodec = struct({
  ...innerAtxFields,
  smesher: hexId<NodeId>(32),
  signature: fixedBytes(SIGNATURE_BYTES),
});
export type Atx = Decoded<typeof atxCodec>;

/** What is signed in place of an ATX, so that two of them make a short proof of equivocation. */
export const atxHeaderCodec = struct({ epoch: u32, hash: hexId<AtxId>(32) });
export type AtxHeader = Decoded<typeof atxHeaderCodec>;

/** What a smesher registers with a PoET. */
export function challengeHash(challenge: AtxChallenge): Hash32 {
  return hashId32(MEMBER_TAG, encode(atxChallengeCodec, challenge));
}

export function atxIdOf(atx: InnerAtx): AtxId {
  return hashId32(encode(innerAtxCodec, atx));
}

export function atxHeader(atx: InnerAtx): AtxHeader {
  return { epoch: atx.publishEpoch, hash: atxIdOf(atx) };
}

export function atxSignedBytes(atx: InnerAtx): Uint8Array {
  return encode(atxHeaderCodec, atxHeader(atx));
}
