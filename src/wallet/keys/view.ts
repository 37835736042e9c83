/** A wallet as a face may see it: plain data with no secret in it. */
import { formatAddress } from '../../protocol/codec/address.ts';
import { quote } from '../../protocol/codec/text.ts';
import type { NodeId } from '../../protocol/ids.ts';
import { type AccountSpec, keysOf, signaturesRequired } from '../../protocol/vm/templates.ts';
import type { Content } from './content.ts';
import { type ShownSpec, showSpec } from './specs.ts';

/** Whether this wallet's keys can move the funds. For a vault, that is its owner's control. */
export type Control = 'alone' | 'with-others' | 'watch-only';

export interface AccountView {
  readonly name: string;
  readonly address: string;
  readonly spec: ShownSpec | null;
  readonly control: Control;
}

export interface KeyView {
  readonly name: string;
  readonly publicKey: NodeId;
  readonly path: string | null;
  readonly source: 'phrase' | 'file' | 'hardware';
}

export interface WalletWarning {
  readonly code: string;
  readonly message: string;
}

export interface WalletView {
  readonly name: string;
  readonly createdAtMs: number;
  readonly hasPhrase: boolean;
  readonly isBackupChecked: boolean;
  readonly keys: readonly KeyView[];
  readonly accounts: readonly AccountView[];
  readonly contacts: readonly { readonly name: string; readonly address: string }[];
  /** What would be lost with this device, for as long as that holds. */
  readonly warnings: readonly WalletWarning[];
}

export function viewOf(content: Content, hrp: string): WalletView {
  const held = new Set(content.keys.filter(({ seed }) => seed).map(({ publicKey }) => publicKey));
  const specs = new Map(content.accounts.map(({ address, spec }) => [address, spec]));
  function controlOf(spec: AccountSpec | null): Control {
    const signer = spec?.template === 'vault' ? specs.get(spec.owner) : spec;
    if (!signer || signer.template === 'vault') return 'watch-only';
    if (signer !== spec && signer.template !== 'vesting') return 'watch-only';
    const count = keysOf(signer).filter((key) => held.has(key)).length;
    return count >= signaturesRequired(signer) ? 'alone' : count > 0 ? 'with-others' : 'watch-only';
  }
  return {
    name: content.name,
    createdAtMs: content.createdAtMs,
    hasPhrase: content.phrase !== null,
    isBackupChecked: content.isBackupChecked,
    keys: content.keys.map(({ name, publicKey, path, seed, isInPhrase }) => ({
      name,
      publicKey,
      path,
      source: isInPhrase ? 'phrase' : seed ? 'file' : 'hardware',
    })),
    accounts: content.accounts.map(({ name, address, spec }) => ({
      name,
      address: formatAddress(address, hrp),
      spec: spec && showSpec(spec, hrp),
      control: controlOf(spec),
    })),
    contacts: content.contacts.map(({ name, address }) => ({ name, address: formatAddress(address, hrp) })),
    warnings: warningsOf(content),
  };
}

function warningsOf({ phrase, isBackupChecked, keys, accounts }: Content): WalletWarning[] {
  const names = (entries: readonly { name: string }[]): string =>
    entries.map(({ name }) => quote(name)).join(', ');
  const stored = names(keys.filter(({ seed, isInPhrase }) => seed && !isInPhrase));
  const hardware = names(keys.filter(({ seed }) => !seed));
  const composed = names(accounts.filter(({ spec }) => spec && spec.template !== 'wallet'));
  const messages = {
    'backup.unchecked':
      phrase && !isBackupChecked && 'the recovery phrase is not checked: write it down and check it',
    'backup.stored-keys':
      stored && `the recovery phrase alone will not restore ${stored}: keep a wallet file too`,
    'backup.templates':
      composed && `the recovery phrase does not record the set-up of ${composed}: keep a wallet file too`,
    'wallet.hardware':
      hardware && `Meshlight cannot sign with a Ledger, so these are watch-only: ${hardware}`,
  };
  return Object.entries(messages).flatMap(([code, message]) => (message ? { code, message } : []));
}
