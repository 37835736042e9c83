/** The `crypto` section of Smapp, smcli and smapp-lite files. Its costs are the file's claim, so they are bounded. */
import { ctr, gcm } from '@noble/ciphers/aes.js';
import { argon2idAsync } from '@noble/hashes/argon2.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { equalBytes, toHex, uintBE, utf8 } from '../../protocol/codec/bytes.ts';
import { quote } from '../../protocol/codec/text.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';
import type { RandomBytes } from '../ports.ts';
import { type Field, MAX_FILE_BYTES } from './fields.ts';
import { GCM_NONCE_BYTES, GCM_TAG_BYTES, wrongPassword } from './own.ts';

export interface Argon2Cost {
  readonly iterations: number;
  /** In KiB. */
  readonly memorySize: number;
  readonly parallelism: number;
}

export const SMAPP_LITE_COST: Argon2Cost = { iterations: 7, memorySize: 65_536, parallelism: 1 };
const MAX_ARGON2_KIB = 4 * 65_536;
/** The heaviest that smapp-lite's own tests hold. */
const MAX_ARGON2_WORK_KIB = 64 * 65_536;
const MAX_PBKDF2_ROUNDS = 5_000_000;
const BLOCK_BYTES = 16;
const OLD_SMAPP = { salt: utf8('Spacemesh blockmesh'), rounds: 1_000_000, counter: uintBE(5, BLOCK_BYTES) };

/** Gives the plaintext, or refuses the password. */
export type Decrypt = (password: string) => Promise<Uint8Array>;

/** Checks every field at once, so that nobody is asked the password of a file that cannot open. */
export function readCipher(section: Field): Decrypt {
  const cipher = section.get('cipher').text();
  if (cipher === 'AES-128-CTR') return oldSmappCipher(section);
  if (cipher === 'AES-GCM') return gcmCipher(section);
  if (cipher === 'AES-256-CTR') return smappLiteCipher(section);
  throw new InvalidError(
    'wallet.cipher',
    `the cipher ${quote(cipher)} is none that Smapp, smcli or smapp-lite writes`,
  );
}

async function pbkdf2(password: string, salt: Uint8Array, iterations: number): Promise<Uint8Array> {
  const material = await crypto.subtle.importKey('raw', utf8(password).slice(), 'PBKDF2', false, [
    'deriveBits',
  ]);
  const params = { name: 'PBKDF2', hash: 'SHA-512', salt: salt.slice(), iterations };
  return new Uint8Array(await crypto.subtle.deriveBits(params, material, 256));
}

/** AES-256 despite its name. With no MAC, only the plaintext's look tells that the password was right. */
function oldSmappCipher(section: Field): Decrypt {
  const cipherText = section.get('cipherText').hex(BLOCK_BYTES, MAX_FILE_BYTES);
  return async (password) => {
    const key = await pbkdf2(password, OLD_SMAPP.salt, OLD_SMAPP.rounds);
    const plain = ctr(key, OLD_SMAPP.counter).decrypt(cipherText);
    if (!/^\{\s*"\w{4,}"/.test(new TextDecoder().decode(plain))) throw wrongPassword();
    return plain;
  };
}

/** `kdfparams.hash` is not read: smcli writes SHA-256 there and uses SHA-512, as Smapp does. */
function gcmCipher(section: Field): Decrypt {
  const cipherText = section.get('cipherText').hex(GCM_TAG_BYTES, MAX_FILE_BYTES);
  const nonce = section.get('cipherParams').get('iv').hex(GCM_NONCE_BYTES);
  const salt = section.get('kdfparams').get('salt').hex(8, 64);
  const rounds = section.get('kdfparams').get('iterations').integer(1, MAX_PBKDF2_ROUNDS);
  return async (password) => {
    const key = await pbkdf2(password, salt, rounds);
    try {
      return gcm(key, nonce).decrypt(cipherText);
    } catch {
      throw wrongPassword();
    }
  };
}

function argon2(password: string, salt: Uint8Array, cost: Argon2Cost): Promise<Uint8Array> {
  return argon2idAsync(utf8(password), salt, {
    t: cost.iterations,
    m: cost.memorySize,
    p: cost.parallelism,
    dkLen: 32,
  });
}

/** Over the plaintext, and keyed by the key's hex text. */
const smappLiteMac = (key: Uint8Array, plain: Uint8Array): Uint8Array =>
  hmac(sha256, utf8(toHex(key)), plain);

function smappLiteCipher(section: Field): Decrypt {
  const cipherText = section.get('cipherText').hex(1, MAX_FILE_BYTES);
  const counter = section.get('cipherParams').get('iv').hex(BLOCK_BYTES);
  const mac = section.get('mac').hex(32);
  const params = section.get('kdfparams');
  const salt = params.get('salt').hex(8, 64);
  const parallelism = params.get('parallelism').integer(1, 16);
  const memorySize = params.get('memorySize').integer(8 * parallelism, MAX_ARGON2_KIB);
  const iterations = params.get('iterations').integer(1, 1024);
  demand(
    iterations * memorySize <= MAX_ARGON2_WORK_KIB,
    'wallet.cost',
    'the file asks for too much Argon2 work',
  );
  return async (password) => {
    const key = await argon2(password, salt, { iterations, memorySize, parallelism });
    const plain = ctr(key, counter).decrypt(cipherText);
    if (!equalBytes(smappLiteMac(key, plain), mac)) throw wrongPassword();
    return plain;
  };
}

export async function encryptForSmappLite(
  plain: Uint8Array,
  password: string,
  cost: Argon2Cost,
  randomBytes: RandomBytes,
): Promise<object> {
  const [salt, counter] = [randomBytes(BLOCK_BYTES), randomBytes(BLOCK_BYTES)];
  const key = await argon2(password, salt, cost);
  return {
    kdf: 'ARGON2',
    kdfparams: { salt: toHex(salt), ...cost },
    cipher: 'AES-256-CTR',
    cipherParams: { iv: toHex(counter) },
    cipherText: toHex(ctr(key, counter).encrypt(plain)),
    mac: toHex(smappLiteMac(key, plain)),
  };
}
