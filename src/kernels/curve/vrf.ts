/** ECVRF-EDWARDS25519-SHA512-ELL2 (RFC 9381, sections 5.1 and 5.3), with key validation. */
import { concatBytes, equalBytes } from '../../protocol/codec/bytes.ts';
import { splitVrfProof, VRF_HASH_DOMAIN, vrfChallenge } from '../../protocol/crypto/vrf-suite.ts';
import type { Context } from './context.ts';
import { Elligator } from './elligator.ts';
import type { Point } from './group.ts';
import type { SecretKey } from './keys.ts';
import { PublicTable } from './public-table.ts';
import { hashToScalar, isReduced, multiplyAdd } from './scalars.ts';
import { SecretTable } from './secret-table.ts';

export class Vrf {
  private readonly elligator: Elligator;

  constructor(private readonly context: Context) {
    this.elligator = new Elligator(context.group, VRF_HASH_DOMAIN);
  }

  prove(key: SecretKey, message: Uint8Array): Uint8Array {
    const { machine, group, secretBase } = this.context;
    const input = this.elligator.hashToPoint(concatBytes(key.publicKey, message));
    const inputTable = new SecretTable(group, input);
    const [encodedInput, gamma] = group.encodeAll([input, inputTable.times(key.scalar)]);

    const nonce = hashToScalar(machine, key.prefix, encodedInput);
    const commitments = group.encodeAll([secretBase.times(nonce), inputTable.times(nonce)]);
    const challenge = vrfChallenge([key.publicKey, encodedInput, gamma, ...commitments]);
    return concatBytes(gamma, challenge, multiplyAdd(machine, key.scalar, challenge, nonce));
  }

  verify(publicKey: Uint8Array, message: Uint8Array, proof: Uint8Array): boolean {
    const { group, publicBase, keys } = this.context;
    const parts = splitVrfProof(proof);
    if (!parts || !isReduced(parts.response)) return false;
    const gamma = group.decode(parts.gamma);
    if (gamma === null) return false;
    const key = keys.tableOf(publicKey);
    if (!key) return false;

    const { challenge, response } = parts;
    const input = this.elligator.hashToPoint(concatBytes(publicKey, message));
    const usedOnce = (point: Point): PublicTable => new PublicTable(group, point, { rows: 1, windowBits: 5 });
    const [encodedInput, ...commitments] = group.encodeAll([
      input,
      PublicTable.difference([publicBase, response], [key, challenge]),
      PublicTable.difference([usedOnce(input), response], [usedOnce(gamma), challenge]),
    ]);
    return equalBytes(challenge, vrfChallenge([publicKey, encodedInput, parts.gamma, ...commitments]));
  }
}
