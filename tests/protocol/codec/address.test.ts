import { bech32, bech32m } from '@scure/base';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { addressFromHash, formatAddress, parseAddress } from '../../../src/protocol/codec/address.ts';
import { fromHex, uintBE } from '../../../src/protocol/codec/bytes.ts';
import { hash } from '../../../src/protocol/crypto/hash.ts';
import { hasVectors, vector } from '../../support/data.ts';

const address = '00000000' + 'c4'.repeat(20);
const shown = formatAddress(address, 'sm');

describe('addresses', () => {
  it('reads back what it shows, whatever the case and the spaces around', () => {
    const digest = fc.uint8Array({ minLength: 32, maxLength: 32 });
    fc.assert(
      fc.property(
        digest.map(addressFromHash),
        fc.constantFrom('sm', 'stest', 'standalone'),
        (address, hrp) => {
          const text = formatAddress(address, hrp);
          for (const typed of [text, text.toUpperCase(), `\ufeff ${text}\r\n`]) {
            expect(parseAddress(typed, hrp)).toBe(address);
          }
        },
      ),
    );
  });

  it.each([
    ['hex', `0x${address}`, 'address.hex'],
    ['nothing', '', 'address.checksum'],
    ['a typo', shown.replace('qqq', 'qpq'), 'address.checksum'],
    ['bech32m', bech32m.encode('sm', bech32.toWords(fromHex(address))), 'address.checksum'],
    ['a very long text', shown.repeat(10_000), 'address.checksum'],
    ['another network', formatAddress(address, 'stest'), 'address.network'],
    ['23 bytes', formatAddress(address.slice(0, -2), 'sm'), 'address.length'],
    ['25 bytes', formatAddress(`${address}00`, 'sm'), 'address.length'],
    ['a reserved byte in use', formatAddress(`00000001${address.slice(8)}`, 'sm'), 'address.reserved'],
  ])('refuses %s', (_, text, code) => {
    expect(() => parseAddress(text, 'sm')).toThrow(expect.objectContaining({ code }));
  });

  describe.skipIf(!hasVectors)('on public vectors', () => {
    it("shows the Ledger app's wallet addresses", () => {
      const { wallet } = vector('real/zondax-addresses.json');
      const derived = wallet.map(({ publicKey, address }) =>
        formatAddress(addressFromHash(hash(uintBE(1, 24), fromHex(publicKey))), address.split('1')[0]),
      );
      expect(derived).toEqual(wallet.map(({ address }) => address));
    });

    it('finds the principal of each mainnet transaction in its bytes', () => {
      for (const { raw, principal } of vector('real/mainnet-txs.json')) {
        expect(parseAddress(principal, 'sm')).toBe(raw.slice(2, 50));
      }
    });

    it("reads and shows mainnet's genesis accounts", () => {
      const texts = Object.keys(vector('spacemesh/go-spacemesh/mainnet-genesis.json').accounts);
      expect(texts.map((text) => formatAddress(parseAddress(text, 'sm'), 'sm'))).toEqual(texts);
    });
  });
});
