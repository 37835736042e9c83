/** Amounts as people see them. One SMH is 10^9 smidge. */

const DECIMALS = 9;

/** The exact amount in SMH, such as `4.999999999` or `5`: no unit, no grouping, never rounded. */
export function formatSmh(smidge: bigint): string {
  if (smidge < 0n) return `-${formatSmh(-smidge)}`;
  const digits = smidge.toString().padStart(DECIMALS + 1, '0');
  const whole = digits.slice(0, -DECIMALS);
  const fraction = digits.slice(-DECIMALS).replace(/0+$/, '');
  return fraction ? `${whole}.${fraction}` : whole;
}
