/** The strings of RFC 9381's ECVRF-EDWARDS25519-SHA512-ELL2, for every implementation of the curve. */
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes, utf8 } from '../codec/bytes.ts';
import { VRF_PROOF_BYTES } from './signing.ts';

const SUITE = 4;
const CHALLENGE_BYTES = 16;

export const VRF_HASH_DOMAIN = Uint8Array.of(...utf8('ECVRF_edwards25519_XMD:SHA-512_ELL2_NU_'), SUITE);

export interface VrfProofParts {
  readonly gamma: Uint8Array;
  readonly challenge: Uint8Array;
  readonly response: Uint8Array;
}

export function splitVrfProof(proof: Uint8Array): VrfProofParts | null {
  if (proof.length !== VRF_PROOF_BYTES) return null;
  const responseAt = 32 + CHALLENGE_BYTES;
  return {
    gamma: proof.subarray(0, 32),
    challenge: proof.subarray(32, responseAt),
    response: proof.subarray(responseAt),
  };
}

/** Over five encoded points: the key, the hashed input, gamma and the two commitments. */
export function vrfChallenge(points: readonly Uint8Array[]): Uint8Array {
  return sha512(concatBytes(Uint8Array.of(SUITE, 2), ...points, Uint8Array.of(0))).subarray(
    0,
    CHALLENGE_BYTES,
  );
}
