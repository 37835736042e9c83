/** Addresses as people see them: original bech32 over 24 bytes, of which the first 4 are zero. */
import { bech32 } from '@scure/base';
import { demand, InvalidError } from '../errors.ts';
import type { Address } from '../ids.ts';
import { fromHex, toHex } from './bytes.ts';

export const ADDRESS_BYTES = 24;
const RESERVED_PREFIX = '00000000';
const MAX_TEXT_LENGTH = 128;

export function formatAddress(address: Address, hrp: string): string {
  return bech32.encode(hrp, bech32.toWords(fromHex(address)), MAX_TEXT_LENGTH);
}

export function parseAddress(text: string, hrp: string): Address {
  const typed = text.trim();
  const shown = JSON.stringify(typed.slice(0, MAX_TEXT_LENGTH));
  demand(!/^0x/i.test(typed), 'address.hex', `${shown} is hex; an address starts with "${hrp}1"`);
  const decoded = bech32.decodeUnsafe(typed.toLowerCase(), MAX_TEXT_LENGTH);
  if (!decoded) throw new InvalidError('address.checksum', `${shown} is not an address, or has a typo`);
  demand(
    decoded.prefix === hrp,
    'address.network',
    `${shown} belongs to another network: addresses here start with "${hrp}1"`,
  );
  const bytes = bech32.fromWordsUnsafe(decoded.words);
  demand(bytes && bytes.length === ADDRESS_BYTES, 'address.length', `${shown} does not hold 24 bytes`);
  const address = toHex(bytes);
  demand(address.startsWith(RESERVED_PREFIX), 'address.reserved', `${shown} must begin with 4 zero bytes`);
  return address;
}

/** The address made of the last 20 bytes of a hash. */
export function addressFromHash(hash: Uint8Array): Address {
  return RESERVED_PREFIX + toHex(hash.subarray(-20));
}
