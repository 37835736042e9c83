// IEEE 754 doubles by exact integer arithmetic: the reference for the rounding emulation.
const view = new DataView(new ArrayBuffer(8));

/** Every finite double is a whole number of these units of 2^-1074. */
const UNIT_BITS = 1074n;

export function fromParts(exponent, fraction) {
  view.setBigUint64(0, (BigInt(exponent + 1023) << 52n) | fraction);
  return view.getFloat64(0);
}

function toUnits(value) {
  if (value === 0) return 0n;
  view.setFloat64(0, Math.abs(value));
  const bits = view.getBigUint64(0);
  const units = (BigInt.asUintN(52, bits) + 2n ** 52n) << ((bits >> 52n) - 1n);
  return value < 0 ? -units : units;
}

const bitLength = (value) => value.toString(2).length;

/** Rounds a magnitude of `units`, plus a part of one more if `inexact`, far above the subnormal range. */
function round(mode, negative, units, inexact) {
  const dropped = BigInt(bitLength(units) - 53);
  const kept = units >> dropped;
  const twiceRest = 2n * (units - (kept << dropped)) + BigInt(inexact);
  const tie = 1n << dropped;
  const outward = mode === (negative ? 'down' : 'up');
  const grows =
    mode === 'nearest'
      ? twiceRest > tie || (twiceRest === tie && kept % 2n === 1n)
      : outward && twiceRest > 0n;
  const rounded = Number(kept + BigInt(grows)) * 2 ** -52 * 2 ** Number(dropped + 52n - UNIT_BITS);
  const magnitude = mode === 'nearest' || outward ? rounded : Math.min(rounded, Number.MAX_VALUE);
  return negative ? -magnitude : magnitude;
}

function floorRoot(value) {
  let root = 1n << BigInt(Math.ceil(bitLength(value) / 2));
  for (let next; (next = (root + value / root) / 2n) < root;) root = next;
  return root;
}

const quotient = (mode, top, bottom) => round(mode, false, top / bottom, top % bottom !== 0n);

export const EXACT = {
  add(mode, x, y) {
    const sum = toUnits(x) + toUnits(y);
    if (sum !== 0n) return round(mode, sum < 0n, sum < 0n ? -sum : sum, false);
    if (Object.is(x, y)) return x;
    return mode === 'down' ? -0 : 0;
  },
  multiply: (mode, x, y) => (x === Infinity ? x : quotient(mode, toUnits(x) * toUnits(y), 1n << UNIT_BITS)),
  divide: (mode, x, y) => (x === Infinity ? x : quotient(mode, toUnits(x) << UNIT_BITS, toUnits(y))),
  squareRoot(mode, x) {
    if (x === Infinity) return x;
    const square = toUnits(x) << UNIT_BITS;
    const root = floorRoot(square);
    return round(mode, false, root, root * root !== square);
  },
};
