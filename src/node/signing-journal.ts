/** Stores what an identity signed before anyone sees it. A second message for one duty would disqualify it for good. */
import type { SigningJournal, Store } from './ports.ts';

export function createSigningJournal(store: Store, prefix = 'signed/'): SigningJournal {
  const underWay = new Map<string, Promise<Uint8Array>>();

  async function recallOrSign(key: string, sign: () => Uint8Array): Promise<Uint8Array> {
    const recorded = await store.get(key);
    if (recorded) return recorded;
    const signed = sign();
    await store.write([[key, signed]]);
    return signed;
  }

  return {
    once(duty, sign) {
      const result =
        underWay.get(duty) ?? recallOrSign(prefix + duty, sign).finally(() => underWay.delete(duty));
      underWay.set(duty, result);
      return result;
    },
  };
}
