import { describe, expect, it } from 'vitest';
import { concatBytes, fromHex, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { hash, hashId20, hashId32, hashOfIds } from '../../../src/protocol/crypto/hash.ts';
import { referenceCurve } from '../../../src/protocol/crypto/reference-curve.ts';
import { createSigner, createVerifier } from '../../../src/protocol/crypto/signing.ts';
import { hasVectors, vector } from '../../support/data.ts';

const GENESIS = 'ab'.repeat(20);
const DOMAINS = Object.entries({
  transaction: '',
  atx: '00',
  proposal: '01',
  ballot: '02',
  hare: '03',
  poet: '04',
  beaconFirstVote: '0a',
  beaconFollowingVote: '0b',
});
const signer = createSigner(referenceCurve, GENESIS, new Uint8Array(32).fill(1));
const verifier = createVerifier(referenceCurve, GENESIS);
const otherNetwork = createVerifier(referenceCurve, 'cd'.repeat(20));
const message = utf8('message');

describe('signing domains', () => {
  it.each(DOMAINS)('signs a %s after the genesis id and "%s"', (domain, tag) => {
    const signature = signer.sign(domain, message);
    const signed = concatBytes(fromHex(GENESIS + tag), message);
    expect(referenceCurve.verify(fromHex(signer.id), signed, signature)).toBe(true);
    const accepting = DOMAINS.filter(([other]) => verifier.verify(other, signer.id, message, signature));
    expect(accepting).toEqual([[domain, tag]]);
    expect(otherNetwork.verify(domain, signer.id, message, signature)).toBe(false);
  });

  it('gives a VRF input no prefix, so a proof holds on any network', () => {
    expect(otherNetwork.verifyVrf(signer.id, message, signer.proveVrf(message))).toBe(true);
  });
});

describe('hashes', () => {
  it('hashes parts as if joined', () => {
    expect(hashId32()).toBe('af1349b9f5f9a1a6a0404dea36dcc9499bcb25c9adc112b7cc9a93cae41f3262');
    expect(hash(utf8('mes'), utf8(''), utf8('sage'))).toEqual(hash(message));
  });

  it('widens short ids with zeros on the right', () => {
    const [short, long] = ['11'.repeat(20), '22'.repeat(32)];
    expect(hashOfIds([short, long])).toBe(hashId32(fromHex(short), new Uint8Array(12), fromHex(long)));
  });

  it.skipIf(!hasVectors)("gives mainnet's golden ATX and genesis id", () => {
    const { genesisUnix, extraData, goldenAtx, genesisId } = vector(
      'spacemesh/go-spacemesh/mainnet-genesis.json',
    );
    const text = utf8(`${genesisUnix}${extraData}`);
    expect([hashId32(text), hashId20(text)]).toEqual([goldenAtx, genesisId]);
  });
});
