/** From the fields of a new account to its set-up. The worker checks the keys and the ranges. */
import type { ShownSpec } from '../../../wallet/index.ts';
import { parseAmount } from '../../../wallet/input.ts';
import { readWhole } from '../typed.ts';

export const KINDS = [
  ['next', 'A new account of mine'],
  ['watch', 'An address to watch'],
  ['wallet', 'A public key that signs offline'],
  ['multisig', 'Multisig: several keys'],
  ['vesting', 'Vesting: owns a vault'],
  ['vault', 'Vault: unlocks over time'],
] as const;

export type Kind = (typeof KINDS)[number][0];

export const EMPTY_FIELDS = {
  name: '',
  address: '',
  keys: '',
  required: '',
  total: '',
  initialUnlock: '0',
  startLayer: '',
  endLayer: '',
};

export function specOf(template: ShownSpec['template'], typed: typeof EMPTY_FIELDS): ShownSpec {
  if (template === 'wallet') return { template, publicKey: typed.keys };
  if (template !== 'vault') {
    const required = readWhole(typed.required, 'the number of signatures');
    return { template, required, publicKeys: typed.keys.split(/[\s,;]+/).filter(Boolean) };
  }
  return {
    template,
    owner: typed.address,
    total: parseAmount(typed.total),
    initialUnlock: parseAmount(typed.initialUnlock),
    startLayer: readWhole(typed.startLayer, 'the first layer'),
    endLayer: readWhole(typed.endLayer, 'the last layer'),
  };
}
