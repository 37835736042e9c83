/**
 * Ed25519 and the VRF on generated WebAssembly, with the verdicts of `protocol/crypto/reference-curve.ts`.
 * No branch or address in it depends on a secret scalar.
 */
import type { Curve } from '../../protocol/crypto/signing.ts';
import { createContext } from './context.ts';
import { sign, verify } from './ed25519.ts';
import { expandSeed, type SecretKey } from './keys.ts';
import { Vrf } from './vrf.ts';

const CACHED_KEYS = 512;

/** @param cachedKeys How many public keys keep their 10 KiB table. At least one. */
export function createCurve(cachedKeys = CACHED_KEYS): Curve {
  const context = createContext(cachedKeys);
  const { machine, group, secretBase } = context;
  const vrf = new Vrf(context);
  const withKey = (seed: Uint8Array, use: (key: SecretKey) => Uint8Array): Uint8Array =>
    machine.scoped(() => use(expandSeed(group, secretBase, seed)));

  return {
    publicKey: (seed) => withKey(seed, (key) => key.publicKey),
    sign: (seed, message) => withKey(seed, (key) => sign(context, key, message)),
    verify: (publicKey, message, signature) =>
      machine.scoped(() => verify(context, publicKey, message, signature)),
    vrfProve: (seed, message) => withKey(seed, (key) => vrf.prove(key, message)),
    vrfVerify: (publicKey, message, proof) => machine.scoped(() => vrf.verify(publicKey, message, proof)),
  };
}
