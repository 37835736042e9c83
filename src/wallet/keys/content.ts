/** What a wallet holds, and the changes that it allows. An edit returns new content or refuses. */
import { mnemonicToSeedSync } from '@scure/bip39';
import { quote } from '../../protocol/codec/text.ts';
import { demand } from '../../protocol/errors.ts';
import type { Address, NodeId } from '../../protocol/ids.ts';
import { type AccountSpec, principalOf, walletAddress } from '../../protocol/vm/templates.ts';
import { readName } from '../typed/text.ts';
import { deriveSeed, publicKeyOf, standardPath } from './derivation.ts';

/** Of keys, of accounts and of contacts, each. */
export const MAX_ENTRIES = 500;

export interface Key {
  readonly name: string;
  readonly publicKey: NodeId;
  readonly path: string | null;
  /** Null for a key that a hardware device holds. */
  readonly seed: Uint8Array | null;
  /** Whether restoring the phrase and adding accounts comes to this key. */
  readonly isInPhrase: boolean;
}

export interface Contact {
  readonly name: string;
  readonly address: Address;
}

export interface WalletAccount extends Contact {
  /** Null for an address that is only watched. */
  readonly spec: AccountSpec | null;
}

export interface Content {
  readonly name: string;
  readonly createdAtMs: number;
  /** Null for an imported wallet that had none. */
  readonly phrase: string | null;
  readonly isBackupChecked: boolean;
  readonly keys: readonly Key[];
  readonly accounts: readonly WalletAccount[];
  readonly contacts: readonly Contact[];
}

export const accountOf = (name: string, spec: AccountSpec): WalletAccount => ({
  name,
  address: principalOf(spec),
  spec,
});

export function newContent(
  name: string,
  createdAtMs: number,
  phrase: string,
  isBackupChecked: boolean,
): Content {
  const empty = {
    name: readName(name),
    createdAtMs,
    phrase,
    isBackupChecked,
    keys: [],
    accounts: [],
    contacts: [],
  };
  return withNextAccount(empty, 'Main account');
}

/** Adds the phrase's first key that has no account yet. So a removed account comes back before a new one. */
export function withNextAccount(content: Content, name: string): Content {
  demand(content.phrase, 'wallet.no-phrase', 'this wallet has no recovery phrase to make keys from');
  const masterSeed = mnemonicToSeedSync(content.phrase);
  const inUse = new Set(content.accounts.filter(({ spec }) => spec).map(({ address }) => address));
  const heldAt = new Map(
    content.keys.filter((key) => key.isInPhrase).map((key) => [key.path, key.publicKey]),
  );
  for (let index = 0; ; index++) {
    const path = standardPath(index);
    const held = heldAt.get(path);
    if (held && inUse.has(walletAddress(held))) continue;
    const seed = deriveSeed(masterSeed, path);
    const key = { name: `Key ${index}`, publicKey: publicKeyOf(seed), path, seed, isInPhrase: true };
    const keys = withRoom(
      [...content.keys.filter(({ publicKey }) => publicKey !== key.publicKey), key],
      'keys',
    );
    const account = accountOf(name, { template: 'wallet', publicKey: key.publicKey });
    // It may be there already as a watched address, which now gains its key.
    const accounts = content.accounts.filter(({ address }) => address !== account.address);
    return withAccount({ ...content, keys, accounts }, account);
  }
}

/** An account with a template takes the place of its watched address. */
export function withAccount(content: Content, account: WalletAccount): Content {
  const known = content.accounts.find(({ address }) => address === account.address);
  demand(
    !known || (!known.spec && account.spec),
    'account.duplicate',
    () => `the wallet has that account already, as ${quote(known?.name ?? '')}`,
  );
  const others = content.accounts.filter((other) => other !== known);
  return {
    ...content,
    accounts: withRoom([...others, { ...account, name: readName(account.name) }], 'accounts'),
  };
}

function findAccount(content: Content, address: Address): WalletAccount {
  const account = content.accounts.find((other) => other.address === address);
  demand(account, 'account.unknown', 'the wallet has no account with that address');
  return account;
}

export function withAccountNamed(content: Content, address: Address, name: string): Content {
  const account = findAccount(content, address);
  const renamed = { ...account, name: readName(name) };
  return { ...content, accounts: content.accounts.map((other) => (other === account ? renamed : other)) };
}

/** Keys are never removed. */
export function withoutAccount(content: Content, address: Address): Content {
  const account = findAccount(content, address);
  return { ...content, accounts: content.accounts.filter((other) => other !== account) };
}

/** Adds the contact, or renames it. */
export function withContact(content: Content, address: Address, typedName: string): Content {
  const name = readName(typedName);
  const others = content.contacts.filter((contact) => contact.address !== address);
  demand(
    others.every((contact) => contact.name.toLowerCase() !== name.toLowerCase()),
    'contact.name',
    `another contact is named ${quote(name)}`,
  );
  return { ...content, contacts: withRoom([...others, { name, address }], 'contacts') };
}

export function withoutContact(content: Content, address: Address): Content {
  const contacts = content.contacts.filter((contact) => contact.address !== address);
  demand(contacts.length < content.contacts.length, 'contact.unknown', 'no contact has that address');
  return { ...content, contacts };
}

function withRoom<Entry>(entries: Entry[], what: string): Entry[] {
  demand(entries.length <= MAX_ENTRIES, 'wallet.full', `a wallet holds at most ${MAX_ENTRIES} ${what}`);
  return entries;
}
