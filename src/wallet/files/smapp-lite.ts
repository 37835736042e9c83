/** Writes a wallet as smapp-lite does. That format has no watched addresses, so they become contacts. */
import { formatAddress } from '../../protocol/codec/address.ts';
import { toHex, utf8 } from '../../protocol/codec/bytes.ts';
import { type AccountSpec, TEMPLATES } from '../../protocol/vm/templates.ts';
import type { Content } from '../keys/content.ts';
import type { RandomBytes } from '../ports.ts';
import { jsonBytes } from './fields.ts';
import { type Argon2Cost, encryptForSmappLite } from './foreign-ciphers.ts';

const LEDGER_ORIGIN = 1;

export async function writeSmappLiteFile(
  content: Content,
  { hrp, password, cost }: { hrp: string; password: string; cost: Argon2Cost },
  randomBytes: RandomBytes,
): Promise<Uint8Array> {
  const created = new Date(content.createdAtMs).toISOString();
  const watched = content.accounts.filter(({ spec }) => !spec);
  const secrets = {
    mnemonic: content.phrase ?? '',
    keys: content.keys.map(({ name, publicKey, path, seed }) => ({
      displayName: name,
      created,
      path: path ?? undefined,
      publicKey,
      ...(seed ? { secretKey: toHex(seed) + publicKey } : { origin: LEDGER_ORIGIN }),
    })),
    accounts: content.accounts.flatMap(({ name, spec }) =>
      spec
        ? {
            displayName: name,
            templateAddress: TEMPLATES[spec.template],
            spawnArguments: argumentsOf(spec, hrp),
          }
        : [],
    ),
    contacts: [...content.contacts, ...watched].map(({ name, address }) => ({
      nickname: name,
      address: formatAddress(address, hrp),
    })),
  };
  // smapp-lite misreads four-byte UTF-8, and would then take an emoji in a name for a wrong password.
  const ascii = JSON.stringify(secrets).replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const section = await encryptForSmappLite(utf8(ascii), password, cost, randomBytes);
  return jsonBytes({ meta: { displayName: content.name, created }, crypto: section });
}

function argumentsOf(spec: AccountSpec, hrp: string): object {
  if (spec.template === 'wallet') return { PublicKey: spec.publicKey };
  if (spec.template !== 'vault') return { Required: spec.required, PublicKeys: spec.publicKeys };
  return {
    Owner: formatAddress(spec.owner, hrp),
    TotalAmount: String(spec.total),
    InitialUnlockAmount: String(spec.initialUnlock),
    VestingStart: spec.startLayer,
    VestingEnd: spec.endLayer,
  };
}
