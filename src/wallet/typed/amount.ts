/** Amounts as people type them, in any locale. A separator is never dropped on a guess, and nothing is rounded. */
import { formatSmh } from '../../protocol/codec/amount.ts';
import { MAX_U64 } from '../../protocol/codec/bytes.ts';
import { quote } from '../../protocol/codec/text.ts';
import { demand } from '../../protocol/errors.ts';
import { tidy } from './text.ts';

const MAX_AMOUNT_CHARS = 100;
const SMH_DECIMALS = 9;
/** In threes, or as in India: 12,34,567. */
const GROUPED = /^[1-9]\d{0,2}([ .,'_])\d{3}(\1\d{3})*$|^[1-9]\d?(,\d\d)+,\d{3}$/;
const FRACTION = /^\d*$|^(\d{3}[ _])+\d{1,3}$/;
const COULD_BE_THOUSANDS = /^[1-9]\d{0,2}[.,]\d{3}$/;

/** The amount in smidge. With no unit, the text is in SMH. */
export function parseAmount(text: string): bigint {
  demand(text.length <= MAX_AMOUNT_CHARS, 'amount.length', 'the amount is too long');
  const typed = tidy(text).replace(/[‘’]/g, "'");
  demand(typed !== '', 'amount.empty', 'the amount is empty');
  const isSmidge = /smidges?$/i.test(typed);
  const number = typed.replace(isSmidge ? / ?smidges?$/i : /^smh ?| ?smh$/i, '').replace(/^\+ ?/, '');
  const shown = quote(typed);
  demand(!/^[-−–(]/.test(number), 'amount.negative', `${shown} is negative`);
  demand(
    /^[\d .,'_]+$/.test(number) && /\d/.test(number),
    'amount.syntax',
    `${shown} is not an amount; write digits, and SMH or smidge if you give a unit`,
  );
  if (!isSmidge) refuseAmbiguous(number);

  const [whole, fraction] = GROUPED.test(number) && isSmidge ? [number, ''] : splitAtDecimalMark(number);
  demand(
    (/^\d*$/.test(whole) || GROUPED.test(whole)) && FRACTION.test(fraction),
    'amount.grouping',
    `the separators in ${shown} are out of place; write it without grouping, such as 1234.5`,
  );
  const decimals = isSmidge ? 0 : SMH_DECIMALS;
  const significant = digitsOf(fraction).replace(/0+$/, '');
  demand(
    significant.length <= decimals,
    'amount.precision',
    `${shown} is not a whole number of smidge, the smallest amount (0.000000001 SMH)`,
  );
  const smidge = BigInt(digitsOf(whole) + significant.padEnd(decimals, '0'));
  demand(smidge <= MAX_U64, 'amount.range', `${shown} is over the largest amount, ${formatSmh(MAX_U64)} SMH`);
  return smidge;
}

const digitsOf = (text: string): string => text.replace(/\D/g, '');

/** 1.234 passes, since the wallet itself prints amounts so. It never prints 1.230. */
function refuseAmbiguous(number: string): void {
  if (!COULD_BE_THOUSANDS.test(number)) return;
  const [whole, fraction] = number.split(/[.,]/);
  const asDecimal = `${whole}.${fraction}`.replace(/\.?0+$/, '');
  demand(
    number === asDecimal,
    'amount.ambiguous',
    `the separator in ${quote(number)} may mark thousands or decimals; write ${whole}${fraction} or ${asDecimal}`,
  );
}

/** The last point or comma marks the decimals, unless it repeats. */
function splitAtDecimalMark(number: string): [whole: string, fraction: string] {
  const at = Math.max(number.lastIndexOf('.'), number.lastIndexOf(','));
  if (at < 0 || number.indexOf(number[at]) < at) return [number, ''];
  return [number.slice(0, at), number.slice(at + 1)];
}
