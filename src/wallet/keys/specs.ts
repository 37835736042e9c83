/** An account's template and arguments, between what people type or see and what genvm takes. */
import { ADDRESS_BYTES, formatAddress } from '../../protocol/codec/address.ts';
import { MAX_U64 } from '../../protocol/codec/bytes.ts';
import { ScaleReader } from '../../protocol/codec/scale-io.ts';
import { demand } from '../../protocol/errors.ts';
import {
  type AccountSpec,
  checkSpawnable,
  readTemplate,
  spawnArgumentsCodec,
  type VaultSpec,
} from '../../protocol/vm/templates.ts';
import { readAddress, readPublicKey } from '../typed/address.ts';

export const MAX_KEYS_PER_ACCOUNT = 10;
export const MAX_LAYER = 2 ** 32 - 1;
export const MAX_CODE_BYTES = ADDRESS_BYTES + 2 + 32 * MAX_KEYS_PER_ACCOUNT;

/** As `AccountSpec`, but a vault's owner is an address as people see it, and keys may be as typed. */
export type ShownSpec =
  Exclude<AccountSpec, VaultSpec> | (Omit<VaultSpec, 'owner'> & { readonly owner: string });

export function showSpec(spec: AccountSpec, hrp: string): ShownSpec {
  return spec.template === 'vault' ? { ...spec, owner: formatAddress(spec.owner, hrp) } : spec;
}

export function readSpec(typed: ShownSpec, hrp: string): AccountSpec {
  const spec = cleanSpec(typed, hrp);
  checkSpawnable(spec);
  return spec;
}

function cleanSpec(typed: ShownSpec, hrp: string): AccountSpec {
  if (typed.template === 'wallet') return { template: 'wallet', publicKey: readPublicKey(typed.publicKey) };
  if (typed.template === 'vault') {
    const { total, initialUnlock, startLayer, endLayer } = typed;
    demand(
      [startLayer, endLayer].every((layer) => Number.isInteger(layer) && layer >= 0 && layer <= MAX_LAYER) &&
        [total, initialUnlock].every((amount) => amount >= 0n && amount <= MAX_U64),
      'account.range',
      "a vault's layers must fit 32 bits and its amounts 64, all whole and not negative",
    );
    return {
      template: 'vault',
      owner: readAddress(typed.owner, hrp),
      total,
      initialUnlock,
      startLayer,
      endLayer,
    };
  }
  const { template, required } = typed;
  demand(
    Number.isInteger(required) && typed.publicKeys.length <= MAX_KEYS_PER_ACCOUNT,
    'account.range',
    `an account has at most ${MAX_KEYS_PER_ACCOUNT} keys, and requires a whole number of them`,
  );
  const publicKeys = typed.publicKeys.map(readPublicKey);
  demand(
    new Set(publicKeys).size === publicKeys.length,
    'account.repeated-key',
    'a key is listed twice, so its holder would count as two signers',
  );
  return { template, required, publicKeys };
}

/** The inverse of `codeOf`. */
export function specOfCode(code: Uint8Array): AccountSpec {
  const reader = new ScaleReader(code);
  return spawnArgumentsCodec(readTemplate(reader)).read(reader);
}
