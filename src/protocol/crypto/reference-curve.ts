/**
 * The curve in its plain form, on @noble/curves. It defines the verdicts that the fast kernel must give.
 *
 * Signatures follow curve25519-voi's default, which is neither ZIP-215 nor Go's standard library: the cofactored
 * equation, canonical encodings, no small-order key. The VRF is RFC 9381's ECVRF-EDWARDS25519-SHA512-ELL2.
 */
import type { EdwardsPoint } from '@noble/curves/abstract/edwards.js';
import { ed25519, ed25519_hasher } from '@noble/curves/ed25519.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes, equalBytes, readUintLE, uintLE, utf8 } from '../codec/bytes.ts';
import { type Curve, SIGNATURE_BYTES, VRF_PROOF_BYTES } from './signing.ts';

const { Point } = ed25519;
const GROUP_ORDER = Point.Fn.ORDER;
const VRF_SUITE = 4;
const VRF_HASH_DOMAIN = Uint8Array.of(...utf8('ECVRF_edwards25519_XMD:SHA-512_ELL2_NU_'), VRF_SUITE);

function decodePoint(bytes: Uint8Array): EdwardsPoint | null {
  try {
    return Point.fromBytes(bytes, false);
  } catch {
    return null;
  }
}

function hashToPoint(publicKey: Uint8Array, message: Uint8Array): EdwardsPoint {
  return ed25519_hasher.encodeToCurve(concatBytes(publicKey, message), { DST: VRF_HASH_DOMAIN });
}

function vrfChallenge(...points: EdwardsPoint[]): Uint8Array {
  const encoded = points.map((point) => point.toBytes());
  return sha512(concatBytes(Uint8Array.of(VRF_SUITE, 2), ...encoded, Uint8Array.of(0))).subarray(0, 16);
}

function vrfProve(seed: Uint8Array, message: Uint8Array): Uint8Array {
  const { scalar, prefix, point, pointBytes } = ed25519.utils.getExtendedPublicKey(seed);
  const input = hashToPoint(pointBytes, message);
  const gamma = input.multiply(scalar);
  const nonce = readUintLE(sha512(concatBytes(prefix, input.toBytes()))) % GROUP_ORDER;
  const challenge = vrfChallenge(point, input, gamma, Point.BASE.multiply(nonce), input.multiply(nonce));
  const response = (nonce + readUintLE(challenge) * scalar) % GROUP_ORDER;
  return concatBytes(gamma.toBytes(), challenge, uintLE(response, 32));
}

function vrfVerify(publicKey: Uint8Array, message: Uint8Array, proof: Uint8Array): boolean {
  if (proof.length !== VRF_PROOF_BYTES) return false;
  const key = decodePoint(publicKey);
  const gamma = decodePoint(proof.subarray(0, 32));
  const challenge = proof.subarray(32, 48);
  const response = readUintLE(proof.subarray(48));
  if (!key || key.isSmallOrder() || !gamma || response >= GROUP_ORDER) return false;

  const input = hashToPoint(publicKey, message);
  const commitment = (base: EdwardsPoint, image: EdwardsPoint): EdwardsPoint =>
    base.multiplyUnsafe(response).subtract(image.multiplyUnsafe(readUintLE(challenge)));
  const expected = vrfChallenge(key, input, gamma, commitment(Point.BASE, key), commitment(input, gamma));
  return equalBytes(challenge, expected);
}

export const referenceCurve: Curve = {
  publicKey: (seed) => ed25519.getPublicKey(seed),
  sign: (seed, message) => ed25519.sign(message, seed),
  verify: (publicKey, message, signature) =>
    publicKey.length === 32 &&
    signature.length === SIGNATURE_BYTES &&
    ed25519.verify(signature, message, publicKey, { zip215: false }),
  vrfProve,
  vrfVerify,
};
