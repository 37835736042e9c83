/** Up to `count` of the items, picked at random. */
export function sample<T>(items: readonly T[], count: number): T[] {
  const pool = [...items];
  return Array.from({ length: Math.min(count, pool.length) }, () => {
    const index = Math.floor(Math.random() * pool.length);
    [pool[index], pool[pool.length - 1]] = [pool[pool.length - 1], pool[index]];
    return pool.pop() as T;
  });
}
