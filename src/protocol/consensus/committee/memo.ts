import type { BoundedCache } from '../../state/bounded-cache.ts';

/** The cached value, or else the computed one, which is cached unless it is undefined. */
export function remembered<Key, Value, Result extends Value | undefined>(
  cache: BoundedCache<Key, Value>,
  key: Key,
  compute: () => Result,
): Value | Result {
  const cached = cache.get(key);
  if (cached !== undefined) return cached;
  const value = compute();
  if (value !== undefined) cache.set(key, value as Value);
  return value;
}
