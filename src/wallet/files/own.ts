/** Meshlight's wallet file: the content as JSON, under scrypt and AES-256-GCM. Only the cost is readable. */
import { gcm } from '@noble/ciphers/aes.js';
import { scryptAsync } from '@noble/hashes/scrypt.js';
import { ADDRESS_BYTES } from '../../protocol/codec/address.ts';
import { toHex, utf8 } from '../../protocol/codec/bytes.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import { codeOf } from '../../protocol/vm/templates.ts';
import { accountOf, type Contact, type Content, MAX_ENTRIES } from '../keys/content.ts';
import { SEED_BYTES } from '../keys/derivation.ts';
import { MAX_CODE_BYTES, specOfCode } from '../keys/specs.ts';
import type { RandomBytes } from '../ports.ts';
import { Field, jsonBytes, MAX_FILE_BYTES } from './fields.ts';

const FORMAT = 'meshlight-wallet';
const VERSION = 1;
/** With r = 8, N = 2^17 takes 128 MiB. */
export const DEFAULT_LOG_N = 17;
const MAX_LOG_N = 19;
const SALT_BYTES = 16;
export const GCM_NONCE_BYTES = 12;
export const GCM_TAG_BYTES = 16;

export interface Stretching {
  readonly logN: number;
  readonly salt: Uint8Array;
}

export interface FileKey extends Stretching {
  readonly key: Uint8Array;
}

export interface SealedWallet extends Stretching {
  readonly nonce: Uint8Array;
  readonly cipherText: Uint8Array;
}

export const wrongPassword = (): MeshlightError =>
  new MeshlightError('wallet.password', 'the password is wrong, or the wallet file is damaged');

export const isOwnFile = (file: Field): boolean => file.get('format').is(FORMAT);

export function readSealed(file: Field): SealedWallet {
  demand(
    isOwnFile(file),
    'wallet.format',
    'this is not a Meshlight wallet file; import one from another program',
  );
  file.checkVersion(VERSION, 'the wallet');
  return {
    logN: file.get('scryptLogN').integer(1, MAX_LOG_N),
    salt: file.get('salt').hex(SALT_BYTES),
    nonce: file.get('nonce').hex(GCM_NONCE_BYTES),
    cipherText: file.get('cipherText').hex(GCM_TAG_BYTES, MAX_FILE_BYTES),
  };
}

/** Normalised, since keyboards differ in how they compose an accented letter. */
export async function stretch(password: string, { logN, salt }: Stretching): Promise<FileKey> {
  const key = await scryptAsync(utf8(password.normalize('NFKC')), salt, {
    N: 2 ** logN,
    r: 8,
    p: 1,
    dkLen: 32,
  });
  return { logN, salt, key };
}

export function newFileKey(password: string, logN: number, randomBytes: RandomBytes): Promise<FileKey> {
  return stretch(password, { logN, salt: randomBytes(SALT_BYTES) });
}

const cipherFor = (key: Uint8Array, nonce: Uint8Array): ReturnType<typeof gcm> =>
  gcm(key, nonce, utf8(`${FORMAT}/${VERSION}`));

export function seal(content: Content, { logN, salt, key }: FileKey, randomBytes: RandomBytes): Uint8Array {
  const plain = JSON.stringify({
    ...content,
    keys: content.keys.map(({ seed, ...rest }) => ({ ...rest, seed: seed && toHex(seed) })),
    accounts: content.accounts.map(({ name, address, spec }) =>
      spec ? { name, code: toHex(codeOf(spec)) } : { name, address },
    ),
  });
  const nonce = randomBytes(GCM_NONCE_BYTES);
  const file = jsonBytes({
    format: FORMAT,
    version: VERSION,
    scryptLogN: logN,
    salt: toHex(salt),
    nonce: toHex(nonce),
    cipherText: toHex(cipherFor(key, nonce).encrypt(utf8(plain))),
  });
  demand(file.length <= MAX_FILE_BYTES, 'wallet.full', 'the wallet would be too large to open again');
  return file;
}

export function unseal({ nonce, cipherText }: SealedWallet, { key }: FileKey): Content {
  let plain: Uint8Array;
  try {
    plain = cipherFor(key, nonce).decrypt(cipherText);
  } catch {
    throw wrongPassword();
  }
  return readContent(Field.parse(plain));
}

function readContent(content: Field): Content {
  const entries = (name: string): Field[] => content.get(name).list(MAX_ENTRIES);
  const readContact = (entry: Field): Contact => ({
    name: entry.get('name').text(),
    address: toHex(entry.get('address').hex(ADDRESS_BYTES)),
  });
  return {
    name: content.get('name').text(),
    createdAtMs: content.get('createdAtMs').integer(0, Number.MAX_SAFE_INTEGER),
    phrase: content.get('phrase').optionalText(),
    isBackupChecked: content.get('isBackupChecked').is(true),
    keys: entries('keys').map((key) => ({
      name: key.get('name').text(),
      publicKey: toHex(key.get('publicKey').hex(32)),
      path: key.get('path').optionalText(),
      seed: key.get('seed').isPresent ? key.get('seed').hex(SEED_BYTES) : null,
      isInPhrase: key.get('isInPhrase').is(true),
    })),
    accounts: entries('accounts').map((account) =>
      account.get('code').isPresent
        ? accountOf(
            account.get('name').text(),
            specOfCode(account.get('code').hex(ADDRESS_BYTES, MAX_CODE_BYTES)),
          )
        : { ...readContact(account), spec: null },
    ),
    contacts: entries('contacts').map(readContact),
  };
}
