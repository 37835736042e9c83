/**
 * The curve in its plain form, on @noble/curves. It defines the verdicts that the fast kernel must give.
 *
 * Signatures follow curve25519-voi's default, which is neither ZIP-215 nor Go's standard library: the cofactored
 * equation, canonical encodings, no small-order key. The VRF is RFC 9381's ECVRF-EDWARDS25519-SHA512-ELL2.
 */
import type { EdwardsPoint } from '@noble/curves/abstract/edwards.js';
import { ed25519, ed25519_hasher } from '@noble/curves/ed25519.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes, equalBytes, readUintLE, uintLE } from '../codec/bytes.ts';
import { type Curve, SIGNATURE_BYTES } from './signing.ts';
import { splitVrfProof, VRF_HASH_DOMAIN, vrfChallenge } from './vrf-suite.ts';

const { Point } = ed25519;
const GROUP_ORDER = Point.Fn.ORDER;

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

function challengeOf(...points: EdwardsPoint[]): Uint8Array {
  return vrfChallenge(points.map((point) => point.toBytes()));
}

function vrfProve(seed: Uint8Array, message: Uint8Array): Uint8Array {
  const { scalar, prefix, point, pointBytes } = ed25519.utils.getExtendedPublicKey(seed);
  const input = hashToPoint(pointBytes, message);
  const gamma = input.multiply(scalar);
  const nonce = readUintLE(sha512(concatBytes(prefix, input.toBytes()))) % GROUP_ORDER;
  const challenge = challengeOf(point, input, gamma, Point.BASE.multiply(nonce), input.multiply(nonce));
  const response = (nonce + readUintLE(challenge) * scalar) % GROUP_ORDER;
  return concatBytes(gamma.toBytes(), challenge, uintLE(response, 32));
}

function vrfVerify(publicKey: Uint8Array, message: Uint8Array, proof: Uint8Array): boolean {
  const parts = splitVrfProof(proof);
  if (!parts) return false;
  const key = decodePoint(publicKey);
  const gamma = decodePoint(parts.gamma);
  const { challenge } = parts;
  const response = readUintLE(parts.response);
  if (!key || key.isSmallOrder() || !gamma || response >= GROUP_ORDER) return false;

  const input = hashToPoint(publicKey, message);
  const commitment = (base: EdwardsPoint, image: EdwardsPoint): EdwardsPoint =>
    base.multiplyUnsafe(response).subtract(image.multiplyUnsafe(readUintLE(challenge)));
  const expected = challengeOf(key, input, gamma, commitment(Point.BASE, key), commitment(input, gamma));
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
