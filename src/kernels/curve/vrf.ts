/** ECVRF-EDWARDS25519-SHA512-ELL2 (RFC 9381, sections 5.1 and 5.3), with key validation. */
import { concatBytes, equalBytes } from '../../protocol/codec/bytes.ts';
import { splitVrfProof, VRF_HASH_DOMAIN, vrfChallenge } from '../../protocol/crypto/vrf-suite.ts';
import { Elligator } from './elligator.ts';
import type { Group } from './group.ts';
import type { PublicKeys, SecretKey } from './keys.ts';
import { hashToScalar, isReduced, multiplyAdd, signedDigits } from './scalars.ts';

export class Vrf {
  private readonly elligator: Elligator;

  constructor(
    private readonly group: Group,
    private readonly keys: PublicKeys,
  ) {
    this.elligator = new Elligator(group, VRF_HASH_DOMAIN);
  }

  prove(key: SecretKey, message: Uint8Array): Uint8Array {
    const { group } = this;
    const input = this.elligator.hashToPoint(concatBytes(key.publicKey, message));
    const inputComb = group.comb(input);
    const [encodedInput, gamma] = group.encodeAll([
      input,
      group.secretMultiple(inputComb, signedDigits(key.scalar)),
    ]);

    const nonce = hashToScalar(group.machine, key.prefix, encodedInput);
    const nonceDigits = signedDigits(nonce);
    const commitments = group.encodeAll(
      [group.base, inputComb].map((comb) => group.secretMultiple(comb, nonceDigits)),
    );
    const challenge = vrfChallenge([key.publicKey, encodedInput, gamma, ...commitments]);
    return concatBytes(gamma, challenge, multiplyAdd(group.machine, key.scalar, challenge, nonce));
  }

  verify(publicKey: Uint8Array, message: Uint8Array, proof: Uint8Array): boolean {
    const { group } = this;
    const parts = splitVrfProof(proof);
    if (!parts || !isReduced(parts.response)) return false;
    const gamma = group.decode(parts.gamma);
    if (gamma === null) return false;
    const key = this.keys.combOf(publicKey);
    if (!key) return false;

    const input = this.elligator.hashToPoint(concatBytes(publicKey, message));
    const [response, minusChallenge] = [signedDigits(parts.response), signedDigits(parts.challenge, -1)];
    const [encodedInput, ...commitments] = group.encodeAll([
      input,
      group.sumOfPublicMultiples([group.base, response], [key, minusChallenge]),
      group.sumOfPublicMultiples([group.row(input), response], [group.row(gamma), minusChallenge]),
    ]);
    return equalBytes(parts.challenge, vrfChallenge([publicKey, encodedInput, parts.gamma, ...commitments]));
  }
}
