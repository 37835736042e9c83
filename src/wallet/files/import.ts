/**
 * Opens a wallet file of any program. Stored keys are kept as they are, since Smapp has changed its derivation
 * and smapp-lite takes keys from elsewhere. The phrase only tells which of them it would restore.
 */
import { mnemonicToSeedSync } from '@scure/bip39';
import { ADDRESS_BYTES } from '../../protocol/codec/address.ts';
import { equalBytes, toHex } from '../../protocol/codec/bytes.ts';
import { quote } from '../../protocol/codec/text.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import { type AccountSpec, checkSpawnable, TEMPLATES } from '../../protocol/vm/templates.ts';
import { accountOf, type Content, type Key, MAX_ENTRIES } from '../keys/content.ts';
import { deriveSeed, publicKeyOf, SEED_BYTES, standardPath } from '../keys/derivation.ts';
import { MAX_KEYS_PER_ACCOUNT, MAX_LAYER } from '../keys/specs.ts';
import type { WalletWarning } from '../keys/view.ts';
import { readAddressOfAnyNetwork } from '../typed/address.ts';
import { parsePhrase } from '../typed/phrase.ts';
import { MAX_NAME_CHARS } from '../typed/text.ts';
import { Field } from './fields.ts';
import { readCipher } from './foreign-ciphers.ts';
import { isOwnFile, readSealed, stretch, unseal } from './own.ts';

const MAX_PATH_CHARS = 100;
/** What smcli writes for a Ledger wallet. */
const NO_PHRASE = '(none)';

export interface Imported {
  readonly content: Content;
  /** What the file held and the wallet could not take. */
  readonly skipped: readonly WalletWarning[];
}

/** Refuses a file that no password would open. The function returned does the slow part. */
export function readWalletFile(bytes: Uint8Array): (password: string, nowMs: number) => Promise<Imported> {
  const file = Field.parse(bytes);
  if (isOwnFile(file)) {
    const sealed = readSealed(file);
    return async (password) => ({ content: unseal(sealed, await stretch(password, sealed)), skipped: [] });
  }
  demand(
    file.get('crypto').isPresent,
    'wallet.format',
    'this is not a wallet file of Meshlight, Smapp, smcli or smapp-lite',
  );
  const decrypt = readCipher(file.get('crypto'));
  const name = nameOf(file.get('meta').get('displayName'), 'Imported wallet');
  return async (password, nowMs) => readSecrets(Field.parse(await decrypt(password)), name, nowMs);
}

function nameOf(field: Field, fallback: string): string {
  return field.optionalText()?.trim().slice(0, MAX_NAME_CHARS) || fallback;
}

function readSecrets(secrets: Field, name: string, createdAtMs: number): Imported {
  const skipped: WalletWarning[] = [];
  /** One bad entry must not lock its owner out of the rest. */
  function unlessBad<Entry>(what: string, read: () => Entry): Entry[] {
    try {
      return [read()];
    } catch (error) {
      if (!(error instanceof MeshlightError)) throw error;
      skipped.push({
        code: 'import.skipped',
        message: `${what} is left out, so keep the file: ${error.message}`,
      });
      return [];
    }
  }
  const each = <Entry>(list: string, label: string, read: (entry: Field, name: string) => Entry): Entry[] =>
    secrets
      .get(list)
      .list(MAX_ENTRIES)
      .flatMap((entry, index) => {
        const name = nameOf(entry.get(list === 'contacts' ? 'nickname' : 'displayName'), `${label} ${index}`);
        return unlessBad(`the ${label} ${quote(name)}`, () => read(entry, name));
      });

  const stored = secrets.get('mnemonic').optionalText() ?? NO_PHRASE;
  const [phrase = null] =
    stored === NO_PHRASE ? [] : unlessBad('the recovery phrase', () => parsePhrase(stored));
  const masterSeed = phrase === null ? null : mnemonicToSeedSync(phrase);
  const isSmappLite = secrets.get('keys').isPresent;
  const keys = each(isSmappLite ? 'keys' : 'accounts', 'key', (entry, name) =>
    readKey(entry, name, masterSeed),
  );
  const accounts = isSmappLite
    ? each('accounts', 'account', (entry, name) => accountOf(name, readSpawnArguments(entry)))
    : keys.map(({ name, publicKey }) => accountOf(name, { template: 'wallet', publicKey }));
  const contacts = each('contacts', 'contact', (entry, name) => ({
    name,
    address: readAddressOfAnyNetwork(entry.get('address').text()),
  }));
  demand(
    phrase || keys.length > 0,
    'wallet.empty',
    'the file holds no usable key and no valid recovery phrase',
  );
  const content = {
    name,
    createdAtMs,
    phrase,
    isBackupChecked: false,
    keys: firstOfEach(
      keys.toSorted((a, b) => Number(!a.seed) - Number(!b.seed)),
      (key) => key.publicKey,
    ),
    accounts: firstOfEach(accounts, (account) => account.address),
    contacts: firstOfEach(contacts, (contact) => contact.address),
  };
  return { content, skipped };
}

function firstOfEach<Entry>(entries: readonly Entry[], idOf: (entry: Entry) => string): Entry[] {
  const seen = new Set<string>();
  return entries.filter((entry) => !seen.has(idOf(entry)) && seen.add(idOf(entry)));
}

function readKey(entry: Field, name: string, masterSeed: Uint8Array | null): Key {
  const publicKey = toHex(entry.get('publicKey').hex(32));
  const path = entry.get('path').optionalText()?.slice(0, MAX_PATH_CHARS) ?? null;
  const secret = entry.get('secretKey');
  if (!secret.isPresent) return { name, publicKey, path, seed: null, isInPhrase: false };
  const seed = secret.hex(SEED_BYTES, 2 * SEED_BYTES).slice(0, SEED_BYTES);
  demand(publicKeyOf(seed) === publicKey, 'import.key', 'its secret key does not match its public key');
  const index = Number(/(\d+)'?$/.exec(path ?? '')?.[1] ?? 0);
  const isInPhrase =
    masterSeed !== null &&
    index < MAX_ENTRIES &&
    equalBytes(deriveSeed(masterSeed, standardPath(index)), seed);
  return { name, publicKey, path: isInPhrase ? standardPath(index) : path, seed, isInPhrase };
}

/** Less strict than for a new account: one that genvm would spawn may hold funds. */
function readSpawnArguments(account: Field): AccountSpec {
  const template = toHex(account.get('templateAddress').hex(ADDRESS_BYTES));
  const values = account.get('spawnArguments');
  if (template === TEMPLATES.wallet)
    return { template: 'wallet', publicKey: toHex(values.get('PublicKey').hex(32)) };
  demand(Object.values(TEMPLATES).includes(template), 'import.template', `there is no template ${template}`);
  const spec: AccountSpec =
    template === TEMPLATES.vault
      ? {
          template: 'vault',
          owner: readAddressOfAnyNetwork(values.get('Owner').text()),
          total: values.get('TotalAmount').bigint(),
          initialUnlock: values.get('InitialUnlockAmount').bigint(),
          startLayer: values.get('VestingStart').integer(0, MAX_LAYER),
          endLayer: values.get('VestingEnd').integer(0, MAX_LAYER),
        }
      : {
          template: template === TEMPLATES.multisig ? 'multisig' : 'vesting',
          required: values.get('Required').integer(1, MAX_KEYS_PER_ACCOUNT),
          publicKeys: values
            .get('PublicKeys')
            .list(MAX_KEYS_PER_ACCOUNT)
            .map((key) => toHex(key.hex(32))),
        };
  checkSpawnable(spec);
  return spec;
}
