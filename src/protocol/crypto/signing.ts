/** Signing domains. A signature binds the network's genesis id and the kind of message. */
import { concatBytes, fromHex, toHex } from '../codec/bytes.ts';
import type { GenesisId, NodeId } from '../ids.ts';

export const SIGNATURE_BYTES = 64;
export const VRF_PROOF_BYTES = 80;

/**
 * Ed25519 and ECVRF-EDWARDS25519-SHA512-ELL2, with the verdicts of curve25519-voi.
 * Verification returns false for malformed input and never throws.
 */
export interface Curve {
  publicKey(seed: Uint8Array): Uint8Array;
  sign(seed: Uint8Array, message: Uint8Array): Uint8Array;
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean;
  vrfProve(seed: Uint8Array, message: Uint8Array): Uint8Array;
  vrfVerify(publicKey: Uint8Array, message: Uint8Array, proof: Uint8Array): boolean;
}

/** Transactions alone have no domain byte. */
const DOMAIN_BYTES = {
  transaction: [],
  atx: [0],
  proposal: [1],
  ballot: [2],
  hare: [3],
  poet: [4],
  beaconFirstVote: [10],
  beaconFollowingVote: [11],
};

export type Domain = keyof typeof DOMAIN_BYTES;

export function signingPrefix(genesisId: GenesisId, domain: Domain): Uint8Array {
  return concatBytes(fromHex(genesisId), Uint8Array.from(DOMAIN_BYTES[domain]));
}

export interface Verifier {
  verify(domain: Domain, signer: NodeId, message: Uint8Array, signature: Uint8Array): boolean;
  verifyVrf(signer: NodeId, message: Uint8Array, proof: Uint8Array): boolean;
}

export interface Signer {
  readonly id: NodeId;
  sign(domain: Domain, message: Uint8Array): Uint8Array;
  proveVrf(message: Uint8Array): Uint8Array;
}

export function createVerifier(curve: Curve, genesisId: GenesisId): Verifier {
  return {
    verify: (domain, signer, message, signature) =>
      curve.verify(fromHex(signer), concatBytes(signingPrefix(genesisId, domain), message), signature),
    verifyVrf: (signer, message, proof) => curve.vrfVerify(fromHex(signer), message, proof),
  };
}

export function createSigner(curve: Curve, genesisId: GenesisId, seed: Uint8Array): Signer {
  return {
    id: toHex(curve.publicKey(seed)),
    sign: (domain, message) => curve.sign(seed, concatBytes(signingPrefix(genesisId, domain), message)),
    proveVrf: (message) => curve.vrfProve(seed, message),
  };
}
