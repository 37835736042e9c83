import type { AccountView, KeyView, WalletView } from '../../../wallet/index.ts';
import { count, counted } from '../../format.ts';

const CONTROLS = {
  alone: '',
  'with-others': ' Others must sign too.',
  'watch-only': ' Watch-only: this wallet cannot sign for it.',
};

export function describeAccount({ spec, control }: AccountView): string {
  if (!spec) return 'A watched address. This wallet cannot sign for it.';
  if (spec.template === 'wallet') return `An account with one key.${CONTROLS[control]}`;
  if (spec.template === 'vault')
    return `A vault that unlocks from layer ${count(spec.startLayer)} to ${count(spec.endLayer)}.${CONTROLS[control]}`;
  const keys = counted(spec.publicKeys.length, 'key');
  return `A ${spec.template} account that needs ${spec.required} of ${keys}.${CONTROLS[control]}`;
}

/** People know a key by its account. */
export function nameOfKey({ accounts }: WalletView, { name, publicKey }: KeyView): string {
  return (
    accounts.find(({ spec }) => spec?.template === 'wallet' && spec.publicKey === publicKey)?.name ?? name
  );
}
