/** Signed messages: plain ed25519, with no genesis id, in the framings of the three programs that make them. */
import { formatAddress } from '../protocol/codec/address.ts';
import { concatBytes, fromHex, toHex, utf8 } from '../protocol/codec/bytes.ts';
import { referenceCurve } from '../protocol/crypto/reference-curve.ts';
import { SIGNATURE_BYTES } from '../protocol/crypto/signing.ts';
import { demand, MeshlightError } from '../protocol/errors.ts';
import type { NodeId } from '../protocol/ids.ts';
import { decodeBody, walletAddress } from '../protocol/vm/index.ts';
import { Field } from './files/fields.ts';
import { publicKeyOf } from './keys/derivation.ts';

/** The most that a Ledger's 16-bit lengths can hold. */
const MAX_MESSAGE_BYTES = 65_535;
const SMAPP_LITE_PREFIX = 'Message:';
const GENESIS_ID_BYTES = 20;

export type Message =
  | { readonly framing: 'smapp-lite' | 'smapp'; readonly text: string }
  | { readonly framing: 'ledger'; readonly text: string; readonly prefix: string; readonly domain: number };

export interface VerifiedMessage {
  /** Exactly what was signed. */
  readonly message: Message;
  readonly publicKey: NodeId;
  /** Of the key's single-signature account. */
  readonly address: string;
}

function bytesOf(message: Message): Uint8Array {
  const text = utf8(message.framing === 'smapp-lite' ? SMAPP_LITE_PREFIX + message.text : message.text);
  if (message.framing !== 'ledger') return text;
  const { prefix, domain } = message;
  demand(domain === (domain & 0xff), 'message.domain', 'the domain is a number from 0 to 255');
  return concatBytes(utf8(prefix), Uint8Array.of(domain), text);
}

function isTransaction(bytes: Uint8Array): boolean {
  try {
    decodeBody(bytes.subarray(GENESIS_ID_BYTES));
    return true;
  } catch (error) {
    if (error instanceof MeshlightError) return false;
    throw error;
  }
}

/** The signed message as JSON text. Smapp's framing signs the text trimmed. */
export function signMessage(typed: Message, seed: Uint8Array): string {
  const message = typed.framing === 'smapp' ? { ...typed, text: typed.text.trim() } : typed;
  const bytes = bytesOf(message);
  demand(
    bytes.length <= MAX_MESSAGE_BYTES,
    'message.size',
    `a message has at most ${MAX_MESSAGE_BYTES} bytes`,
  );
  demand(
    !isTransaction(bytes),
    'message.transaction',
    'this message is a transaction in disguise, and is not signed',
  );
  const { framing, ...fields } = message;
  const hexPrefix = framing === 'smapp' ? '0x' : '';
  const file = {
    publicKey: hexPrefix + publicKeyOf(seed),
    ...fields,
    text: framing === 'smapp-lite' ? SMAPP_LITE_PREFIX + fields.text : fields.text,
    signature: hexPrefix + toHex(referenceCurve.sign(seed, bytes)),
  };
  return JSON.stringify(file, null, 2);
}

function readingsOf(file: Field): Message[] {
  const text = file.get('text').text();
  if (file.get('domain').isPresent) {
    const prefix = file.get('prefix').optionalText() ?? '';
    return [{ framing: 'ledger', text, prefix, domain: file.get('domain').integer(0, 255) }];
  }
  // Smapp exports the text as typed, though it signs it trimmed. An editor may have split its accents.
  return [...new Set([text, text.trim(), text.normalize('NFC')])].map((signed) =>
    signed.startsWith(SMAPP_LITE_PREFIX)
      ? { framing: 'smapp-lite', text: signed.slice(SMAPP_LITE_PREFIX.length) }
      : { framing: 'smapp', text: signed },
  );
}

/** Takes a file, or pasted text. Refuses with `message.signature` unless the key signed it. */
export function verifyMessage(signed: Uint8Array | string, hrp: string): VerifiedMessage {
  const file = Field.parse(typeof signed === 'string' ? utf8(signed) : signed);
  const publicKey = toHex(file.get('publicKey').hex(32));
  const signature = file.get('signature').hex(SIGNATURE_BYTES);
  const message = readingsOf(file).find((reading) =>
    referenceCurve.verify(fromHex(publicKey), bytesOf(reading), signature),
  );
  demand(message, 'message.signature', 'the signature is not from that key, or the text has changed');
  return { message, publicKey, address: formatAddress(walletAddress(publicKey), hrp) };
}
