/** Numbered runs of keys in a store. */
import type { Store } from './ports.ts';

/** Padded, so that keys sort as their numbers do. */
export function sequenceKey(prefix: string, number: number): string {
  return prefix + String(number).padStart(10, '0');
}

/** Every value under the prefix in key order, with only a page of them in memory. */
export async function* scanAll(store: Store, prefix: string, pageSize: number): AsyncGenerator<Uint8Array> {
  for (let after: string | undefined; ;) {
    const page = await store.scan(prefix, { after, limit: pageSize });
    for (const [, value] of page) yield value;
    if (page.length < pageSize) return;
    after = page[pageSize - 1][0];
  }
}
