/** Ed25519 (RFC 8032), verified with the cofactored equation and canonical encodings, as curve25519-voi does. */
import { concatBytes } from '../../protocol/codec/bytes.ts';
import { SIGNATURE_BYTES } from '../../protocol/crypto/signing.ts';
import type { Group } from './group.ts';
import type { PublicKeys, SecretKey } from './keys.ts';
import { hashToScalar, isReduced, multiplyAdd, signedDigits } from './scalars.ts';

export function sign(group: Group, key: SecretKey, message: Uint8Array): Uint8Array {
  const { machine } = group;
  const nonce = hashToScalar(machine, key.prefix, message);
  const [commitment] = group.encodeAll([group.secretMultiple(group.base, signedDigits(nonce))]);
  const challenge = hashToScalar(machine, commitment, key.publicKey, message);
  return concatBytes(commitment, multiplyAdd(machine, key.scalar, challenge, nonce));
}

export function verify(
  group: Group,
  keys: PublicKeys,
  publicKey: Uint8Array,
  message: Uint8Array,
  signature: Uint8Array,
): boolean {
  const [encodedCommitment, response] = [signature.subarray(0, 32), signature.subarray(32)];
  if (signature.length !== SIGNATURE_BYTES || !isReduced(response)) return false;
  const commitment = group.decode(encodedCommitment);
  if (commitment === null) return false;
  const key = keys.combOf(publicKey);
  if (!key) return false;

  const challenge = hashToScalar(group.machine, encodedCommitment, publicKey, message);
  const opposite = group.sumOfPublicMultiples(
    [key, signedDigits(challenge)],
    [group.base, signedDigits(response, -1)],
  );
  return group.hasSmallOrder(group.add(commitment, opposite));
}
