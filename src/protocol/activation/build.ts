/** Builds a smesher's own ATXs: first the challenge, then, with a PoET round's proof and a PoST, the signed ATX. */
import { fromHex } from '../codec/bytes.ts';
import type { Signer } from '../crypto/signing.ts';
import { invariant } from '../errors.ts';
import { type Address, type AtxId, type PoetRef, ZERO_ID_32 } from '../ids.ts';
import type { Membership } from '../poet/membership.ts';
import type { Post } from '../post/wire.ts';
import type { Activation } from './activation.ts';
import { type Atx, type AtxChallenge, atxSignedBytes, type InnerAtx } from './wire.ts';

/** @param initialPost Answers the challenge of all zeros. */
export function firstChallenge(
  publishEpoch: number,
  positioning: AtxId,
  commitment: AtxId,
  initialPost: Post,
): AtxChallenge {
  return { publishEpoch, sequence: 0n, previous: ZERO_ID_32, positioning, commitment, initialPost };
}

export function nextChallenge(
  publishEpoch: number,
  positioning: AtxId,
  previous: Pick<Activation, 'id' | 'sequence'>,
): AtxChallenge {
  const sequence = previous.sequence + 1n;
  return { publishEpoch, sequence, previous: previous.id, positioning, commitment: null, initialPost: null };
}

export interface AtxContent {
  readonly coinbase: Address;
  readonly numUnits: number;
  readonly membership: Membership;
  /** Answers the challenge `poetRef`. */
  readonly post: Post;
  readonly poetRef: PoetRef;
  readonly labelsPerUnit: number;
  /** Null keeps the previous ATX's nonce, and spares every node a check. */
  readonly vrfNonce: bigint | null;
}

export function buildAtx(signer: Signer, challenge: AtxChallenge, content: AtxContent): Atx {
  const { coinbase, numUnits, membership, post, vrfNonce } = content;
  const isFirst = challenge.previous === ZERO_ID_32;
  invariant(!isFirst || vrfNonce !== null, 'a first ATX needs a VRF nonce');
  const metadata = { poetRef: fromHex(content.poetRef), labelsPerUnit: BigInt(content.labelsPerUnit) };
  const nipost = { membership, post, metadata };
  return signAtx(signer, {
    ...challenge,
    coinbase,
    numUnits,
    nipost,
    nodeId: isFirst ? signer.id : null,
    vrfNonce,
  });
}

export function signAtx(signer: Signer, atx: InnerAtx): Atx {
  return { ...atx, smesher: signer.id, signature: signer.sign('atx', atxSignedBytes(atx)) };
}
