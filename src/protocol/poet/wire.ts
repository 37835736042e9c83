/** A PoET round's proof of sequential work, as it travels. */
import {
  byteString,
  type Decoded,
  encode,
  fixedBytes,
  hexId,
  list,
  struct,
  text,
  u64,
} from '../codec/scale.ts';
import { hashId32 } from '../crypto/hash.ts';
import { SIGNATURE_BYTES } from '../crypto/signing.ts';
import type { Hash32, PoetRef } from '../ids.ts';

/** Every proof opens this many leaves, so a round must have at least as many. */
export const OPENED_LEAVES = 150;
const MAX_PROOF_NODES = 36 * OPENED_LEAVES;

const node = byteString(32);

const poetProofCodec = struct({
  root: node,
  leaves: list(node, OPENED_LEAVES),
  nodes: list(node, MAX_PROOF_NODES),
  leafCount: u64,
});
export type PoetProof = Decoded<typeof poetProofCodec>;

/** Go checks neither the service id, the round id nor the signature: the work speaks for itself. */
export const poetProofMessageCodec = struct({
  proof: poetProofCodec,
  serviceId: byteString(32),
  roundId: text(32),
  statement: hexId<Hash32>(32),
  signature: fixedBytes(SIGNATURE_BYTES),
});
export type PoetProofMessage = Decoded<typeof poetProofMessageCodec>;

/** The id by which ATXs name the proof. It is also the challenge of their PoSTs. */
export function poetRefOf(message: Pick<PoetProofMessage, 'proof'>): PoetRef {
  return hashId32(encode(poetProofCodec, message.proof));
}
