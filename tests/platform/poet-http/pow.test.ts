import { expect, it } from 'vitest';
import { findPowNonce, isPowValid } from '../../../src/platform/poet-http/pow.ts';
import { ripemd256 } from '../../../src/platform/poet-http/ripemd256.ts';
import { toHex, utf8 } from '../../../src/protocol/codec/bytes.ts';

it.each([
  ['', '02ba4c4e5f8ecd1877fc52d64d30e37a2d9774fb1e5d026380ae0168e3c5522d'],
  ['abc', 'afbd6e228b9d8cbbcef5ca2d03e6dba10ac0bc7dcbe4680e1e42d2e975459b65'],
  ['message digest', '87e971759a1ce47a514d5c914c392c9018c7c46bc14465554afcdf54a5070c0e'],
  [
    'abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq',
    '3843045583aac6c8c8d9128573e7a9809afb2a0f34ccc36ea9e72f16f6368e3f',
  ],
  ['1234567890'.repeat(8), '06fdcc7a409548aaf91368c06a6275b553e3f099bf0ea4edfd6778df89a890dd'],
  ['a'.repeat(1e6), 'ac953744e10e31514c150d4d8d7b677342e33399788296e43ae4850ce4f97978'],
])("gives the RIPEMD-256 of its authors' vector %#", (text, digest) => {
  expect(toHex(ripemd256(utf8(text)))).toBe(digest);
});

it('finds the lowest nonce, breathing as it goes, and stops when told', async () => {
  const pow = { challenge: utf8('seed'), difficulty: 13 };
  const subject = { nodeId: '01'.repeat(32), challenge: '02'.repeat(32) };
  let breaths = 0;
  const nonce = await findPowNonce(pow, subject, async () => void breaths++);
  const tried = Array.from({ length: Number(nonce) + 1 }, (_, i) => isPowValid(pow, subject, BigInt(i)));
  expect(tried.indexOf(true)).toBe(Number(nonce));
  expect(breaths).toBe(Math.ceil(Number(nonce) / 512));
  const giveUp = () => Promise.reject(new Error('late'));
  await expect(findPowNonce({ ...pow, difficulty: 200 }, subject, giveUp)).rejects.toThrow('late');
});
