/** Versioned JSON values in a store. */
import { utf8 } from '../protocol/codec/bytes.ts';
import { MeshlightError } from '../protocol/errors.ts';

export function encodeStored(version: number, value: unknown): Uint8Array {
  return utf8(JSON.stringify({ version, value }));
}

/** @param what Names the value in a message, such as "a verified chain". */
export function decodeStored<T>(version: number, bytes: Uint8Array, what: string): T {
  let stored: { version?: unknown; value: T } | null = null;
  try {
    stored = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    // Refused below.
  }
  if (typeof stored?.version !== 'number') {
    throw new MeshlightError('store.damaged', `the stored record of ${what} is damaged`);
  }
  if (stored.version > version) {
    throw new MeshlightError(
      'store.newer',
      `${what} was stored by a newer Meshlight, and is left untouched; update to open it`,
    );
  }
  return stored.value;
}
