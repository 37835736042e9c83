// Signatures and VRF proofs that no honest signer makes, with the verdict that curve25519-voi's rules give each.
import { ed25519, ED25519_TORSION_SUBGROUP, ed25519_hasher } from '@noble/curves/ed25519.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { concatBytes, fromHex, readUintLE, uintLE } from '../../src/protocol/codec/bytes.ts';
import { VRF_HASH_DOMAIN, vrfChallenge } from '../../src/protocol/crypto/vrf-suite.ts';

const { Point } = ed25519;
const { BASE, ZERO } = Point;
const L = Point.Fn.ORDER;
const P = Point.Fp.ORDER;
const SECRET = 0x1234567890abcdef1234567890abcdef1234567890abcdefn;
const NONCE = 0xfedcba0987654321fedcba0987654321fedcba0987654321n;
const KEY = BASE.multiply(SECRET);
const TORSION = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromBytes(fromHex(hex)));
const ORDER_8 = TORSION.find((point) => !point.double().double().is0());
const IDENTITY_PLUS_P = uintLE(P + 1n, 32);
const IDENTITY_WITH_SIGN = uintLE(1n + 2n ** 255n, 32);
const OFF_CURVE = uintLE(2n, 32);

/** Satisfies the cofactored equation whenever `key` and `r` are `secret` and `nonce` times the base, plus torsion. */
function signed({
  secret = SECRET,
  key = KEY.toBytes(),
  nonce = NONCE,
  r = BASE.multiply(NONCE).toBytes(),
  extra = 0n,
}) {
  const message = Uint8Array.of(1, 2, 3);
  const challenge = readUintLE(sha512(concatBytes(r, key, message))) % L;
  return [key, message, concatBytes(r, uintLE(((nonce + challenge * secret) % L) + extra, 32))];
}

export const SIGNATURE_CASES = [
  ['an ordinary signature', signed({}), true],
  ['a key with a torsion part', signed({ key: KEY.add(ORDER_8).toBytes() }), true],
  ['an R with a torsion part', signed({ r: BASE.multiply(NONCE).add(ORDER_8).toBytes() }), true],
  ...TORSION.map((point, i) => [`R of small order ${i}`, signed({ nonce: 0n, r: point.toBytes() }), true]),
  ...TORSION.map((point, i) => [
    `key of small order ${i}`,
    signed({ secret: 0n, key: point.toBytes() }),
    false,
  ]),
  ['S plus the group order', signed({ extra: L }), false],
  ['S with its top bit set', signed({ extra: 8n * L }), false],
  ['an R whose y is not reduced', signed({ nonce: 0n, r: IDENTITY_PLUS_P }), false],
  ['an R whose x is minus zero', signed({ nonce: 0n, r: IDENTITY_WITH_SIGN }), false],
  ['an R off the curve', signed({ r: OFF_CURVE }), false],
  ['a key off the curve', signed({ key: OFF_CURVE }), false],
];

/** The VRF's equations have no cofactor, so torsion passes only when the challenge is a multiple of 8. */
function proved({ secret = SECRET, keyTorsion = ZERO, gammaTorsion = ZERO, extra = 0n, cancels = true }) {
  const message = Uint8Array.of(4, 5, 6);
  const key = BASE.multiplyUnsafe(secret).add(keyTorsion).toBytes();
  const input = ed25519_hasher.encodeToCurve(concatBytes(key, message), { DST: VRF_HASH_DOMAIN });
  const gamma = input.multiplyUnsafe(secret).add(gammaTorsion).toBytes();
  for (let nonce = 1n, u = BASE, v = input; ; nonce++, u = u.add(BASE), v = v.add(input)) {
    const challenge = vrfChallenge([key, input.toBytes(), gamma, u.toBytes(), v.toBytes()]);
    if ((challenge[0] % 8 === 0) !== cancels) continue;
    const response = ((nonce + readUintLE(challenge) * secret) % L) + extra;
    return [key, message, concatBytes(gamma, challenge, uintLE(response, 32))];
  }
}

function withGamma(gamma) {
  const [key, message, proof] = proved({});
  return [key, message, concatBytes(gamma, proof.subarray(32))];
}

export const VRF_CASES = [
  ['an ordinary proof', proved({}), true],
  ['torsion in gamma that cancels', proved({ gammaTorsion: ORDER_8 }), true],
  ['torsion in gamma that stays', proved({ gammaTorsion: ORDER_8, cancels: false }), false],
  ['torsion in the key that cancels', proved({ keyTorsion: ORDER_8 }), true],
  ['torsion in the key that stays', proved({ keyTorsion: ORDER_8, cancels: false }), false],
  ['the identity as key', proved({ secret: 0n }), false],
  ['a key of order 8', proved({ secret: 0n, keyTorsion: ORDER_8 }), false],
  ['s plus the group order', proved({ extra: L }), false],
  ['a gamma off the curve', withGamma(OFF_CURVE), false],
];
