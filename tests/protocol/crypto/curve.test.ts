// The contract of the `Curve` port, for the reference and for the kernel alike.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createCurve } from '../../../src/kernels/curve/index.ts';
import { concatBytes, fromHex, toHex, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { encode, fixedBytes, struct, u16, u32 } from '../../../src/protocol/codec/scale.ts';
import { referenceCurve } from '../../../src/protocol/crypto/reference-curve.ts';
import { SIGNATURE_CASES, VRF_CASES } from '../../support/curve-forgeries.ts';
import { hasVectors, readText, vector, VECTORS } from '../../support/data.ts';

describe.each([
  ['reference', referenceCurve],
  ['kernel', createCurve()],
])('the %s curve', (_, curve) => {
  const seed = new Uint8Array(32).fill(7);
  const key = curve.publicKey(seed);
  const message = utf8('message');

  it.each(SIGNATURE_CASES)('judges a signature: %s', (_, args, verdict) => {
    expect(curve.verify(...args)).toBe(verdict);
  });

  it.each(VRF_CASES)('judges a VRF proof: %s', (_, args, verdict) => {
    expect(curve.vrfVerify(...args)).toBe(verdict);
  });

  it.each([
    ['sign', 'verify'],
    ['vrfProve', 'vrfVerify'],
  ])('binds the output of %s to its key, message and length', (make, check) => {
    const output = curve[make](seed, message);
    expect(curve[check](key, message, output)).toBe(true);
    expect(curve[check](key, utf8('massage'), output)).toBe(false);
    expect(curve[check](curve.publicKey(new Uint8Array(32)), message, output)).toBe(false);
    const resized = (bytes) => [
      new Uint8Array(),
      bytes.subarray(0, -1),
      concatBytes(bytes, Uint8Array.of(0)),
    ];
    for (const wrong of resized(output)) expect(curve[check](key, message, wrong)).toBe(false);
    for (const wrong of resized(key)) expect(curve[check](wrong, message, output)).toBe(false);
  });

  it('refuses a seed of the wrong length', () => {
    expect(() => curve.sign(new Uint8Array(31), message)).toThrow();
  });

  describe.skipIf(!hasVectors)('on public vectors', () => {
    it('signs as the ed25519 authors do', () => {
      const lines = readText(join(VECTORS, 'spacemesh/curve25519-voi/sign.input.gz')).trim().split('\n');
      expect(lines.length).toBeGreaterThan(100);
      for (const line of lines) {
        const [pair, publicKey, text, signedText] = line.split(':').map((hex) => fromHex(hex));
        const signature = signedText.subarray(0, 64);
        expect(toHex(curve.sign(pair.subarray(0, 32), text))).toBe(toHex(signature));
        expect(curve.verify(publicKey, text, signature)).toBe(true);
      }
    });

    it("makes RFC 9381's proofs and refuses those of draft 10", () => {
      const { current, draft10 } = vector('spacemesh/curve25519-voi/ecvrf.json');
      const verdict = ({ pk, alpha, pi }) => curve.vrfVerify(fromHex(pk), fromHex(alpha), fromHex(pi));
      for (const { sk, alpha, pi } of current)
        expect(toHex(curve.vrfProve(fromHex(sk), fromHex(alpha)))).toBe(pi);
      expect(current.map(verdict)).toEqual([true, true, true]);
      expect(draft10.map(verdict)).toEqual([false, false, false]);
    });

    it('accepts a hare eligibility from mainnet, in its own round only', () => {
      const { nodeId, beacon, round, layer, proof } = vector('real/mainnet-hare-vrf.json');
      const input = struct({ type: u16, beacon: fixedBytes(4), round: u32, layer: u32 });
      const holdsIn = (round) =>
        curve.vrfVerify(
          fromHex(nodeId),
          encode(input, { type: 2, beacon: fromHex(beacon), round, layer }),
          fromHex(proof),
        );
      expect([holdsIn(round), holdsIn(round + 1)]).toEqual([true, false]);
    });
  });
});
