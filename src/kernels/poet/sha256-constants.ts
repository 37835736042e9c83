/** SHA-2's constants, worked out from their definition in FIPS 180-4. */

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let n = 2; primes.length < count; n++) if (primes.every((prime) => n % prime !== 0)) primes.push(n);
  return primes;
}

/** The first `bits` bits of the fraction of the square or cube root of each of the first primes. */
export function primeRootFractions(degree: 2 | 3, count: number, bits: number): bigint[] {
  const n = BigInt(degree);
  return firstPrimes(count).map((prime) => {
    const scaled = BigInt(prime) << (n * BigInt(bits));
    // Newton's method falls to the whole part of the root from any start above it.
    for (let root = BigInt(Math.ceil(prime ** (1 / degree) * 2 ** 20) + 1) << BigInt(bits - 20); ;) {
      const next = ((n - 1n) * root + scaled / root ** (n - 1n)) / n;
      if (next >= root) return BigInt.asUintN(bits, root);
      root = next;
    }
  });
}
