/** The four account templates: their addresses, and the spawn arguments that stay as each account's state. */
import { ADDRESS_BYTES, addressFromHash } from '../codec/address.ts';
import { concatBytes, fromHex } from '../codec/bytes.ts';
import { type Codec, encode, hexId, list, struct, u32, u64, u8 } from '../codec/scale.ts';
import type { ScaleReader } from '../codec/scale-io.ts';
import { hash } from '../crypto/hash.ts';
import { demand } from '../errors.ts';
import type { Address, NodeId } from '../ids.ts';

export interface WalletSpec {
  readonly template: 'wallet';
  readonly publicKey: NodeId;
}

/** A vesting account is a multisig that can also drain the vaults it owns. */
export interface MultisigSpec {
  readonly template: 'multisig' | 'vesting';
  readonly required: number;
  readonly publicKeys: readonly NodeId[];
}

export interface VaultSpec {
  readonly template: 'vault';
  readonly owner: Address;
  readonly total: bigint;
  /** Part of the address, but unlocks nothing. */
  readonly initialUnlock: bigint;
  readonly startLayer: number;
  readonly endLayer: number;
}

/** An account that can sign transactions. */
export type SignerSpec = WalletSpec | MultisigSpec;
export type AccountSpec = SignerSpec | VaultSpec;
export type TemplateName = AccountSpec['template'];

const MAX_MULTISIG_KEYS = 10;

const templateNumbered = (number: number): Address => String(number).padStart(2 * ADDRESS_BYTES, '0');

export const TEMPLATES: Readonly<Record<TemplateName, Address>> = {
  wallet: templateNumbered(1),
  multisig: templateNumbered(2),
  vesting: templateNumbered(3),
  vault: templateNumbered(4),
};

const NAMES = new Map(Object.entries(TEMPLATES).map(([name, address]) => [address, name as TemplateName]));

export const addressCodec = hexId<Address>(ADDRESS_BYTES);
const keyCodec = hexId<NodeId>(32);
const multisigCodec = struct({ required: u8, publicKeys: list(keyCodec, MAX_MULTISIG_KEYS) });
const vaultCodec = struct({
  owner: addressCodec,
  total: u64,
  initialUnlock: u64,
  startLayer: u32,
  endLayer: u32,
});

export function readTemplate(reader: ScaleReader): TemplateName {
  const address = addressCodec.read(reader);
  const name = NAMES.get(address);
  demand(name, 'tx.template', () => `there is no template ${address}`);
  return name;
}

/** Spawn arguments do not name their template; a transaction does so a few fields earlier. */
export function spawnArgumentsCodec(template: TemplateName): Codec<AccountSpec> {
  return {
    read(reader): AccountSpec {
      if (template === 'wallet') return { template, publicKey: keyCodec.read(reader) };
      if (template === 'vault') return { template, ...vaultCodec.read(reader) };
      return { template, ...multisigCodec.read(reader) };
    },
    write(writer, spec): void {
      if (spec.template === 'wallet') keyCodec.write(writer, spec.publicKey);
      else if (spec.template === 'vault') vaultCodec.write(writer, spec);
      else multisigCodec.write(writer, spec);
    },
  };
}

/** The template's address, then the state in canonical form. The account's address is a hash of this. */
export function codeOf(spec: AccountSpec): Uint8Array {
  return concatBytes(fromHex(TEMPLATES[spec.template]), encode(spawnArgumentsCodec(spec.template), spec));
}

/** The address that the account has on every network, whether or not it is spawned. */
export function principalOf(spec: AccountSpec): Address {
  return addressFromHash(hash(codeOf(spec)));
}

export function walletAddress(publicKey: NodeId): Address {
  return principalOf({ template: 'wallet', publicKey });
}

export function keysOf(spec: SignerSpec): readonly NodeId[] {
  return spec.template === 'wallet' ? [spec.publicKey] : spec.publicKeys;
}

export function signaturesRequired(spec: SignerSpec): number {
  return spec.template === 'wallet' ? 1 : spec.required;
}

export function checkSpawnable(spec: AccountSpec): void {
  if (spec.template === 'vault') {
    demand(spec.initialUnlock <= spec.total, 'tx.vault-unlock', 'a vault cannot unlock more than its total');
    demand(spec.startLayer <= spec.endLayer, 'tx.vault-period', 'a vault cannot end before it starts');
  } else if (spec.template !== 'wallet') {
    const { required, publicKeys } = spec;
    demand(
      required >= 1 && required <= publicKeys.length,
      'tx.multisig-required',
      `an account with ${publicKeys.length} keys cannot require ${required} signatures`,
    );
  }
}

/** What the vault must still hold in that layer. */
export function lockedAt({ total, startLayer, endLayer }: VaultSpec, layer: number): bigint {
  if (layer >= endLayer) return 0n;
  if (layer < startLayer) return total;
  return total - (total * BigInt(layer - startLayer)) / BigInt(endLayer - startLayer);
}
