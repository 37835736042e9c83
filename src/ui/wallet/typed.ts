/** Reads what is typed into the wallet's fields, as it is typed. */
import { MeshlightError } from '../../node/index.ts';
import { checkAddress } from '../../wallet/input.ts';
import { sentence } from '../format.ts';

export type Reading<Value> = { value: Value; fault?: undefined } | { value?: undefined; fault: string };

interface Named {
  readonly name: string;
  readonly address: string;
}

export function reading<Value>(read: () => Value): Reading<Value> {
  try {
    return { value: read() };
  } catch (error) {
    if (!(error instanceof MeshlightError)) throw error;
    return { fault: sentence(error.message) };
  }
}

export function readWhole(text: string, what: string): number {
  if (/^\d{1,15}$/.test(text.trim())) return Number(text);
  throw new MeshlightError('field.whole', `${what} is a whole number, in digits alone`);
}

/** An address, or the name of one contact or account. An address wins, so that no name can stand in for one. */
export function readPayee(text: string, known: readonly Named[], hrp: string): string {
  const plain = (name: string): string => name.normalize('NFC').replace(/\s+/g, ' ').trim().toLowerCase();
  const named = known.filter(({ name }) => plain(name) === plain(text));
  if (named.length === 0 || reading(() => checkAddress(text, hrp)).value) return checkAddress(text, hrp);
  if (named.every(({ address }) => address === named[0].address)) return named[0].address;
  throw new MeshlightError('payee.ambiguous', 'two accounts or contacts have that name; give the address');
}

export function readGenesisId(text: string): string {
  const id = text.replace(/\s/g, '').toLowerCase().replace(/^0x/, '');
  if (/^[\da-f]{40}$/.test(id)) return id;
  throw new MeshlightError('field.genesis-id', 'a genesis id is 40 hex digits');
}

export function demandSame(password: string, again: string): void {
  if (password !== again) throw new MeshlightError('password.repeat', 'the two passwords differ');
}
