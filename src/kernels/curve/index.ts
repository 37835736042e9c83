/**
 * Ed25519 and the VRF on generated WebAssembly, with the verdicts of `protocol/crypto/reference-curve.ts`.
 * No branch or address in it depends on a secret scalar.
 */
import type { Curve } from '../../protocol/crypto/signing.ts';
import { sign, verify } from './ed25519.ts';
import { COMB_BYTES, Group } from './group.ts';
import { expandSeed, PublicKeys } from './keys.ts';
import { Machine } from './machine.ts';
import { Vrf } from './vrf.ts';

const CACHED_KEYS = 512;

/** @param cachedKeys How many public keys keep their 10 KiB table. */
export function createCurve(cachedKeys = CACHED_KEYS): Curve {
  const machine = new Machine(cachedKeys * COMB_BYTES);
  const group = new Group(machine);
  const keys = new PublicKeys(group, cachedKeys);
  const vrf = new Vrf(group, keys);
  return {
    publicKey: (seed) => machine.scoped(() => expandSeed(group, seed).publicKey),
    sign: (seed, message) => machine.scoped(() => sign(group, expandSeed(group, seed), message)),
    verify: (publicKey, message, signature) =>
      machine.scoped(() => verify(group, keys, publicKey, message, signature)),
    vrfProve: (seed, message) => machine.scoped(() => vrf.prove(expandSeed(group, seed), message)),
    vrfVerify: (publicKey, message, proof) => machine.scoped(() => vrf.verify(publicKey, message, proof)),
  };
}
