import { ed25519 } from '@noble/curves/ed25519.js';
import { describe, expect, it } from 'vitest';
import { fromHex } from '../../src/protocol/codec/bytes.ts';
import { verifyMessage } from '../../src/wallet/index.ts';
import { bytesOf, HRP, refusal, restoredWallet } from './support.ts';

const { session, publicKey, address } = await restoredWallet();

describe('signed messages', () => {
  it.each([
    [{ framing: 'smapp-lite', text: ' héllo\n' }, 'Message: héllo\n'],
    [{ framing: 'smapp', text: 'héllo' }, 'héllo'],
    [{ framing: 'ledger', text: 'héllo', prefix: 'prefix', domain: 11 }, 'prefix\x0bhéllo'],
    [{ framing: 'ledger', text: '', prefix: '', domain: 0 }, '\0'],
  ])('signs %j over its framed bytes', async (message, framed) => {
    const signed = await session.signMessage(publicKey, message);
    const file = JSON.parse(signed);
    expect(ed25519.verify(fromHex(file.signature.slice(-128)), bytesOf(framed), fromHex(publicKey))).toBe(
      true,
    );
    expect(verifyMessage(signed, HRP)).toEqual({ message, publicKey, address });
    expect(() => verifyMessage(bytesOf({ ...file, text: `${file.text}!` }), HRP)).toThrow(
      refusal('message.signature'),
    );
  });

  it('accepts the untrimmed text that Smapp exports, and reports what was signed', async () => {
    const file = JSON.parse(await session.signMessage(publicKey, { framing: 'smapp', text: ' hi ' }));
    expect(file.publicKey).toBe(`0x${publicKey}`);
    expect(verifyMessage(bytesOf({ ...file, text: ' hi\n' }), HRP).message.text).toBe('hi');
  });

  it('accepts a text whose accents an editor has split', async () => {
    const signed = await session.signMessage(publicKey, { framing: 'smapp-lite', text: 'caf\u00e9' });
    expect(verifyMessage(signed.normalize('NFD'), HRP).message.text).toBe('caf\u00e9');
  });

  it('will not sign a genesis id and a spend dressed as a message', async () => {
    const text = `${'a'.repeat(24)}\x40\x00\x04${'b'.repeat(24)}\x04`;
    const message = { framing: 'ledger', prefix: 'g'.repeat(20), domain: 0, text };
    await expect(session.signMessage(publicKey, message)).rejects.toThrow(refusal('message.transaction'));
  });
});
