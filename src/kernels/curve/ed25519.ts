/** Ed25519 (RFC 8032), verified with the cofactored equation and canonical encodings, as curve25519-voi does. */
import { concatBytes } from '../../protocol/codec/bytes.ts';
import { SIGNATURE_BYTES } from '../../protocol/crypto/signing.ts';
import type { Context } from './context.ts';
import type { SecretKey } from './keys.ts';
import { PublicTable } from './public-table.ts';
import { hashToScalar, isReduced, multiplyAdd } from './scalars.ts';

export function sign(
  { machine, group, secretBase }: Context,
  key: SecretKey,
  message: Uint8Array,
): Uint8Array {
  const nonce = hashToScalar(machine, key.prefix, message);
  const [commitment] = group.encodeAll([secretBase.times(nonce)]);
  const challenge = hashToScalar(machine, commitment, key.publicKey, message);
  return concatBytes(commitment, multiplyAdd(machine, key.scalar, challenge, nonce));
}

export function verify(
  { machine, group, publicBase, keys }: Context,
  publicKey: Uint8Array,
  message: Uint8Array,
  signature: Uint8Array,
): boolean {
  const [encodedCommitment, response] = [signature.subarray(0, 32), signature.subarray(32)];
  if (signature.length !== SIGNATURE_BYTES || !isReduced(response)) return false;
  const commitment = group.decode(encodedCommitment);
  if (commitment === null) return false;
  const key = keys.tableOf(publicKey);
  if (!key) return false;

  const challenge = hashToScalar(machine, encodedCommitment, publicKey, message);
  const opposite = PublicTable.difference([key, challenge], [publicBase, response]);
  return group.hasSmallOrder(group.add(commitment, opposite));
}
