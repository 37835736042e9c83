/** Addresses and public keys as people paste them: in any case, in groups, or broken over lines. */
import { formatAddress, parseAddress } from '../../protocol/codec/address.ts';
import { quote } from '../../protocol/codec/text.ts';
import { demand } from '../../protocol/errors.ts';
import type { Address, NodeId } from '../../protocol/ids.ts';
import { tidy } from './text.ts';

const MAX_TYPED_CHARS = 400;
/** What bech32's 90 characters leave beside an address. */
const MAX_HRP_CHARS = 44;

function compact(text: string): string {
  demand(text.length <= MAX_TYPED_CHARS, 'address.length', 'the text is too long for an address or a key');
  return tidy(text)
    .replace(/ /g, '')
    .replace(/^["'“‘<]|["'”’>]?[.,;]?$/g, '')
    .toLowerCase();
}

/** The prefix of a network's addresses, such as `sm`. */
export function readHrp(text: string): string {
  const hrp = text.trim().toLowerCase();
  demand(
    hrp.length <= MAX_HRP_CHARS && /^[!-~]+$/.test(hrp),
    'address.hrp',
    `${quote(text)} is not an address prefix, such as sm or stest`,
  );
  return hrp;
}

export function readAddress(text: string, hrp: string): Address {
  const typed = compact(text);
  demand(typed !== '', 'address.empty', 'the address is empty');
  demand(
    !/^(0x)?[\da-f]{40,}$/.test(typed),
    'address.hex',
    `${quote(typed)} is hex, as in a key or an address from before mainnet; an address starts with "${hrp}1"`,
  );
  return parseAddress(typed, hrp);
}

/** For wallet files, which belong to no network. */
export function readAddressOfAnyNetwork(text: string): Address {
  const typed = compact(text);
  return readAddress(typed, typed.slice(0, Math.max(0, typed.lastIndexOf('1'))));
}

/** The address in its clean form. */
export function checkAddress(text: string, hrp: string): string {
  return formatAddress(readAddress(text, hrp), hrp);
}

export function readPublicKey(text: string): NodeId {
  const key = compact(text).replace(/^0x/, '');
  demand(
    /^[\da-f]{64}$/.test(key),
    'key.syntax',
    `${quote(key)} is not a public key, which is 64 hex digits`,
  );
  return key;
}
